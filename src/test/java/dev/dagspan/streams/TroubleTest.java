package dev.dagspan.streams;

import static org.assertj.core.api.Assertions.assertThat;

import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.protocol.Errors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TroubleTest {
  @ParameterizedTest
  @CsvSource({
    "OPERATION_NOT_ATTEMPTED, true",
    "UNKNOWN_TOPIC_ID, true",
    "UNKNOWN_SERVER_ERROR, true",
    "REQUEST_TIMED_OUT, true",
    "INVALID_TXN_STATE, true",
    "TRANSACTION_ABORTABLE, true",
    "MESSAGE_TOO_LARGE, false",
    "TOPIC_AUTHORIZATION_FAILED, false",
    "FENCED_INSTANCE_ID, false"
  })
  void onlyARefusalThatWouldComeAgainStopsTheScheduler(Errors answer, boolean passes) {
    assertThat(Trouble.writePasses(new KafkaException(answer.exception()))).isEqualTo(passes);
  }
}

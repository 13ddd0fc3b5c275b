package dev.dagspan.client;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.ConnectionException;
import dev.dagspan.support.TestKafka;
import dev.dagspan.transport.KafkaClients;
import dev.dagspan.worker.Handler;
import dev.dagspan.worker.Worker;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.assertj.core.api.AbstractThrowableAssert;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class UnreachableIT {
  @Test
  void aBrokerThatDoesNotAnswerIsNamed() throws IOException {
    try (ServerSocket silent = silentPort()) {
      Connection connection =
          connectionTo(silent).withKafka(Map.of("default.api.timeout.ms", "200"));
      String message = "cannot reach Kafka at " + connection + " within 0.2 s";

      assertThatAnOrderFails(connection).hasMessageStartingWith(message);
      assertThatThrownBy(() -> Worker.builder(connection).start(Handler.simulating(0)))
          .hasMessageStartingWith(message);
    }
  }

  @Test
  void aClusterWithoutTheTopicsIsToldApart() {
    Connection connection =
        TestKafka.connection().withKafka(Map.of("default.api.timeout.ms", "2000"));

    assertThatAnOrderFails(connection)
        .hasMessageContaining("has no topic " + connection.topics().replies());
  }

  @Test
  void aMissingSchedulerIsToldApart() throws Exception {
    Connection connection = TestKafka.connection();
    try (Admin admin = new KafkaClients(connection).admin()) {
      NewTopic commands = new NewTopic(connection.topics().commands(), 1, (short) 1);
      NewTopic replies = new NewTopic(connection.topics().replies(), 1, (short) 1);
      admin.createTopics(List.of(commands, replies)).all().get();
    }

    assertThatAnOrderFails(connection).hasMessageStartingWith("no scheduler answered within 0.5 s");
  }

  @Test
  void aMalformedSecretIsNotQuoted() throws IOException {
    try (ServerSocket silent = silentPort()) {
      Map<String, String> sasl =
          Map.of(
              "security.protocol", "SASL_PLAINTEXT",
              "sasl.mechanism", "PLAIN",
              "sasl.jaas.config", "a.PlainLoginModule required password=open sesame;");

      assertThatAnOrderFails(connectionTo(silent).withKafka(sasl))
          .hasMessageContaining("[hidden]")
          .hasMessageNotContaining("sesame")
          .hasNoCause();
    }
  }

  private static AbstractThrowableAssert<?, ?> assertThatAnOrderFails(Connection connection) {
    try (DagspanClient client = DagspanClient.connect(connection, Duration.ofMillis(500))) {
      return assertThatThrownBy(() -> client.cancel("default", "r"))
          .isInstanceOf(ConnectionException.class);
    }
  }

  private static ServerSocket silentPort() throws IOException {
    return new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  }

  private static Connection connectionTo(ServerSocket socket) {
    return Connection.to("localhost:" + socket.getLocalPort());
  }
}

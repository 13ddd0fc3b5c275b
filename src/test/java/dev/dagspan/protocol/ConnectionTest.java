package dev.dagspan.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConnectionTest {
  private static final Connection LOCAL = Connection.to(Connection.LOCAL_SERVER);

  @TempDir Path folder;

  @Test
  void variablesGoOverTheFileAndTheFileOverTheDefault() throws IOException {
    Path file = folder.resolve("client.properties");
    Files.writeString(
        file, "\uFEFFbootstrap.servers=file:1\nsasl.mechanism=PLAIN\nclient.id=zoë\n");

    Connection connection =
        LOCAL.withEnvironment(
            Map.of(
                "DAGSPAN_COMMAND_CONFIG", file.toString(),
                "DAGSPAN_KAFKA_SASL_MECHANISM", "SCRAM-SHA-512",
                "DAGSPAN_BOOTSTRAP_SERVER", "",
                "DAGSPAN_PREFIX", "staging"));

    assertThat(connection.kafka())
        .isEqualTo(
            Map.of(
                "bootstrap.servers",
                "file:1",
                "sasl.mechanism",
                "SCRAM-SHA-512",
                "client.id",
                "zoë"));
    assertThat(connection.topics().runs()).isEqualTo("staging.runs");
    assertThat(connection.withEnvironment(Map.of("DAGSPAN_BOOTSTRAP_SERVER", "variable:2")))
        .hasToString("variable:2");
  }

  @Test
  void aMissingFileIsNamed() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> LOCAL.withKafkaFile(folder.resolve("absent")))
        .withMessageContaining("absent: no such file");
  }

  @Test
  void redactsPasswordsAndThePiecesOfAMalformedJaasLine() {
    Connection connection =
        LOCAL.withKafka(
            Map.of(
                "ssl.truststore.password", "tr(ust",
                "sasl.jaas.config", "a.PlainLoginModule required password=open sesame;"));

    assertThat(connection.redact("Value not specified for key 'sesame'. Wrong password: tr(ust."))
        .isEqualTo("Value not specified for key '[hidden]'. Wrong password: [hidden].");
  }
}

package dev.dagspan.cli.host;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.dagspan.client.DagspanClient;
import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.support.Cli;
import dev.dagspan.support.CliProcess;
import dev.dagspan.support.Http;
import dev.dagspan.support.Ports;
import dev.dagspan.support.TestKafka;
import dev.dagspan.worker.Outcome;
import dev.dagspan.worker.Worker;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(300)
class ServerIT {
  private final int kafkaPort = Ports.free();
  private final int httpPort = Ports.free();
  private final Connection connection = Connection.to("127.0.0.1:" + kafkaPort);

  @TempDir Path folder;

  @Test
  void runsAndPoolSizesSurviveAKillAndASecondServer() throws Exception {
    Workflow workflow = Workflow.builder().id("kept").task(Task.builder("a").pool("gpu")).build();
    RunSummary waiting;
    try (CliProcess server = embedded("--pool", "gpu=2", "--pool", "lab/cpu=3").start();
        DagspanClient client = DagspanClient.connect(connection, Duration.ofMinutes(1))) {
      Http.awaitHealthy(httpPort);
      assertThat(client.pools())
          .extracting(PoolStatus::namespace, PoolStatus::pool, PoolStatus::lanes)
          .containsExactly(
              tuple("default", "default", 4), tuple("default", "gpu", 2), tuple("lab", "cpu", 3));
      client.setPool("default", "gpu", 5);
      waiting = client.submit(workflow);

      assertOneLine(server("--kafka-port", "0", "--http-port", "0"), "another server is using");

      server.kill();
      assertThat(server.temporaryFolder()).isEmptyDirectory();
    }
    try (CliProcess server = embedded("--pool", "gpu=2", "--pool", "lab/cpu=6").start()) {
      Http.awaitHealthy(httpPort);
      try (DagspanClient client = DagspanClient.connect(connection);
          Worker unused =
              Worker.builder(connection).pool("gpu").start(task -> Outcome.succeeded())) {
        assertThat(client.await(waiting).state()).isEqualTo(RunState.SUCCEEDED);
        assertThat(client.pools()).extracting(PoolStatus::lanes).containsExactly(4, 5, 6);
      }

      // Twice at once, as from timeout, which signals its child and then its whole group.
      CliProcess.program("sh", "-c", "kill $0; sleep 0.02; kill $0", "" + server.pid()).run();

      Cli.Result stopped = server.awaitExit();
      assertThat(stopped.exit()).isZero();
      assertThat(stopped.out()).isEmpty();
      assertThat(stopped.err()).hasLineCount(3);
    }
  }

  @Test
  void aPortInUseIsNamed() throws Exception {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String port = String.valueOf(taken.getLocalPort());

      assertOneLine(server("--kafka-port", port, "--http-port", "0"), "127.0.0.1:" + port);
      assertOneLine(
          server(
              "--bootstrap-server", TestKafka.bootstrapServers(),
              "--prefix", TestKafka.connection().topics().prefix(),
              "--http-port", port),
          "127.0.0.1:" + port);
    }
  }

  @Test
  void aBrokerThatDoesNotAnswerIsNamed() throws Exception {
    try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + silent.getLocalPort();

      assertOneLine(
          server("--bootstrap-server", address, "--http-port", "0")
              .env("DAGSPAN_KAFKA_DEFAULT_API_TIMEOUT_MS", "1000"),
          address);
    }
  }

  @Test
  void aLackOfMemoryEndsTheProcess() {
    assertOneLine(embedded().jvm("-Xmx16m"), "out of memory");
  }

  private CliProcess.Builder embedded(String... options) {
    return server("--kafka-port", "" + kafkaPort, "--http-port", "" + httpPort).and(options);
  }

  private CliProcess.Builder server(String... options) {
    return CliProcess.of("server", "--data-dir", folder.resolve("my data").toString()).and(options);
  }

  private static void assertOneLine(CliProcess.Builder server, String cause) {
    Cli.Result result = server.run();
    assertThat(result.err()).startsWith("dagspan: ").contains(cause).hasLineCount(1);
    assertThat(result.exit()).isEqualTo(1);
  }
}

package dev.dagspan.cli.dashboard;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.support.Cli;
import dev.dagspan.support.Ports;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.junit.jupiter.api.Test;

class DashboardCommandIT {
  @Test
  void anAddressBeyondLoopbackNeedsATokenThatIsHardToGuess() {
    Cli.Result without = Cli.run("dashboard", "--http-address", "0.0.0.0");
    assertThat(without.exit()).isEqualTo(2);
    assertThat(without.err()).contains("needs a token");

    Cli.Result weak = Cli.with().env("DAGSPAN_HTTP_TOKEN", "hunter2").run("dashboard");
    assertThat(weak.exit()).isEqualTo(2);
    assertThat(weak.err()).contains("16").doesNotContain("hunter2");
  }

  @Test
  void aPortInUseIsOneLine() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String port = String.valueOf(taken.getLocalPort());
      Cli.Result result = Cli.run("dashboard", "--http-port", port);
      assertThat(result.exit()).isEqualTo(1);
      assertThat(result.err()).hasLineCount(1).contains(port, "--http-port");
    }
  }

  @Test
  void anUnreachableBrokerIsOneLine() {
    String nobody = "127.0.0.1:" + Ports.free();
    Cli.Result result =
        Cli.with()
            .env("DAGSPAN_KAFKA_DEFAULT_API_TIMEOUT_MS", "500")
            .run("dashboard", "--http-port", "0", "--bootstrap-server", nobody);
    assertThat(result.exit()).isEqualTo(1);
    assertThat(result.err()).hasLineCount(1).contains("cannot reach", nobody);
  }
}

package dev.dagspan.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.embedded.Folders;
import dev.dagspan.support.Cli;
import dev.dagspan.support.CliProcess;
import dev.dagspan.support.Http;
import dev.dagspan.support.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Types each line of the README that starts with ./dagspan, in order, on ports of its own. */
class ReadmeIT {
  private final int kafkaPort = Ports.free();
  private final int httpPort = Ports.free();
  private final List<CliProcess> services = new ArrayList<>();

  @TempDir Path folder;

  @AfterEach
  void stopServices() {
    services.forEach(CliProcess::close);
    // JUnit would warn of each link that leads out of its folder.
    Folders.delete(folder);
  }

  @Test
  void everyCommandOfTheReadmeWorks() throws IOException {
    for (String name : List.of("dagspan", "examples")) {
      Files.createSymbolicLink(folder.resolve(name), Path.of(name).toAbsolutePath());
    }
    List<String> commands =
        Files.readAllLines(Path.of("README.md")).stream()
            .map(line -> line.replaceFirst("^\\$ ", "").replaceFirst("\\s*(&\\s*)?( #.*)?$", ""))
            .filter(line -> line.startsWith("./dagspan "))
            .toList();

    assertThat(commands).first().asString().startsWith("./dagspan run examples/");
    commands.forEach(this::type);
  }

  private void type(String command) {
    if (command.startsWith("./dagspan server")) {
      services.add(shell(command + " --kafka-port " + kafkaPort).start());
      Http.awaitHealthy(httpPort);
    } else if (command.startsWith("./dagspan worker")) {
      services.add(shell(command).start());
    } else if (command.contains(" --ui")) {
      try (CliProcess run = shell(command + " --http-port 0").start()) {
        run.awaitErr("The dashboard stays open");
        run.interrupt();
        assertThat(run.awaitExit().exit()).as(command).isZero();
      }
    } else {
      Cli.Result result = shell(command).run();
      assertThat(result.exit()).as("%s%n%s", command, result.err()).isZero();
    }
  }

  private CliProcess.Builder shell(String command) {
    String brokers = "127.0.0.1:" + kafkaPort;
    boolean hostsKafka = command.matches("\\./dagspan (run|server)\\b.*");
    return CliProcess.program("sh", "-c", "exec " + command.replaceAll("\\S+:9092", brokers))
        .directory(folder)
        .env("DAGSPAN_BOOTSTRAP_SERVER", hostsKafka ? "" : brokers)
        .env("DAGSPAN_HTTP_PORT", String.valueOf(httpPort));
  }
}

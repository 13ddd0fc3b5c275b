package dev.dagspan.bench.endtoend.measure;

import dev.dagspan.bench.endtoend.contestant.Dagspan;
import dev.dagspan.bench.endtoend.rig.Child;
import dev.dagspan.bench.endtoend.rig.Results;
import dev.dagspan.bench.endtoend.rig.Stage;
import java.nio.file.Path;
import java.time.Duration;

/** The CPU time of a server that has nothing to do, with its broker and dashboard. */
public record Idle(int repeats, Results results) {
  public static final String ALONE = "idle server, new and alone: % of a core";
  public static final String CONNECTED = "idle server, with a worker and a client: % of a core";

  private static final Duration TIME = Duration.ofSeconds(10);

  /** After a start or work, Java goes on compiling and Kafka compacting. */
  private static final Duration SETTLING_TIME = Duration.ofSeconds(30);

  public void alone(Stage stage, Path launcher) throws InterruptedException {
    int httpPort = Stage.freePort();
    Child server =
        stage.start(
            "dagspan-server",
            Dagspan.serverCommand(launcher, stage.path("data"), httpPort, "--kafka-port=0"));
    server.awaitUntil(() -> Dagspan.isHealthy(httpPort));
    measure(ALONE, server);
  }

  public void connected(Dagspan dagspan) throws InterruptedException {
    measure(CONNECTED, dagspan.server());
  }

  private void measure(String name, Child server) throws InterruptedException {
    Thread.sleep(SETTLING_TIME.toMillis());
    for (int i = 0; i < repeats; i++) {
      double before = server.cpuSeconds();
      Thread.sleep(TIME.toMillis());
      results.add(name, Dagspan.NAME, 100 * (server.cpuSeconds() - before) / TIME.toSeconds());
    }
  }
}

package dev.dagspan.bench.endtoend.contestant;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dagspan.bench.endtoend.rig.Child;
import dev.dagspan.bench.endtoend.rig.Graph;
import dev.dagspan.bench.endtoend.rig.Journal;
import dev.dagspan.bench.endtoend.rig.Stage;
import dev.dagspan.bench.endtoend.rig.Trial;
import dev.dagspan.bench.endtoend.rig.Work;
import dev.dagspan.protocol.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.stream.IntStream;

/** Dask distributed, through {@code peers/dask_client.py}. */
public final class Dask implements Contestant {
  public static final String NAME = "dask";

  private final Child client;

  public Dask(Stage stage, Path python, Path script) throws IOException {
    Stage.requireNoNetwork();
    ProcessBuilder command =
        new ProcessBuilder(python.toString(), "-B", script.toAbsolutePath().toString());
    client = stage.start("dask", command.directory(stage.path("").toFile()));
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public Duration warmUp() {
    return Duration.ofSeconds(5);
  }

  @Override
  public int widest() {
    return 10_000;
  }

  @Override
  public Trial run(Work work) {
    Graph graph = work.graph();
    Map<String, Object> request =
        Map.of(
            "runs", work.runs(),
            "dependencies", IntStream.range(0, graph.size()).mapToObj(graph::dependencies).toList(),
            "micros", IntStream.range(0, graph.size()).mapToObj(graph::micros).toList());
    client.tell(new String(Json.write(request), UTF_8));
    long nanos = Long.parseLong(client.hear());
    return new Trial(work, nanos, Journal.read(client));
  }
}

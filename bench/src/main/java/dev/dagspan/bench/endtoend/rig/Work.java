package dev.dagspan.bench.endtoend.rig;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** Runs of one graph that are submitted together, and the lanes that they share. */
public record Work(Graph graph, List<String> runs, int lanes) {
  /** Enough in flight to keep every engine busy. */
  public static final int MANY_LANES = 2_048;

  private static final AtomicInteger SERIAL = new AtomicInteger();

  /** Gives the runs ids that have not been used. */
  public static Work of(Graph graph, int runs, int lanes) {
    return new Work(
        graph,
        IntStream.range(0, runs).mapToObj(run -> "run-" + SERIAL.incrementAndGet()).toList(),
        lanes);
  }

  public static Work of(Graph graph) {
    return of(graph, 1, MANY_LANES);
  }

  public int tasks() {
    return graph.size() * runs.size();
  }
}

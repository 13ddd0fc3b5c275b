package dev.dagspan.bench.endtoend.measure;

import dev.dagspan.bench.endtoend.contestant.Dagspan;
import dev.dagspan.bench.endtoend.rig.Graph;
import dev.dagspan.bench.endtoend.rig.Journal;
import dev.dagspan.bench.endtoend.rig.Results;
import dev.dagspan.bench.endtoend.rig.Trial;
import dev.dagspan.bench.endtoend.rig.Work;
import dev.dagspan.client.DagspanClient;
import dev.dagspan.protocol.Names;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Workflow;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntToDoubleFunction;

/** How the wall time for each task or edge changes when there is ten times more of something. */
public record Growth(Dagspan dagspan, int repeats, Results results) {
  public static final List<String> KINDS =
      List.of("tasks", "edges", "ready tasks", "active runs", "timers");

  private static final String UNSERVED_POOL = "unserved";

  public static String ratioName(String kind) {
    return "10 x the " + kind + ": cost ratio";
  }

  public void measure() {
    compare("tasks", 20_000, size -> microsPerTask(Graph.layered(size, 1_000, 2)));
    compare("edges", 190_000, this::microsPerEdge);
    compare("ready tasks", 5_000, width -> microsPerTask(Graph.layered(100_000, width, 1)));
    compare("active runs", 1_000, this::withActiveRuns);
    compare("timers", 5_000, this::withTimers);
  }

  /** The two sizes take turns, so that a drift of the machine hits both. */
  private void compare(String kind, int size, IntToDoubleFunction micros) {
    List<Double> small = new ArrayList<>();
    List<Double> large = new ArrayList<>();
    List<Double> ratios = new ArrayList<>();
    for (int i = 0; i < repeats; i++) {
      small.add(micros.applyAsDouble(size));
      large.add(micros.applyAsDouble(10 * size));
      ratios.add(large.get(i) / small.get(i));
    }
    String unit = ": µs for each " + (kind.equals("edges") ? "edge" : "task");
    results.put(Results.number(size) + " " + kind + unit, Dagspan.NAME, small);
    results.put(Results.number(10.0 * size) + " " + kind + unit, Dagspan.NAME, large);
    results.put(ratioName(kind), Dagspan.NAME, ratios);
  }

  private double microsPerTask(Graph graph) {
    return 1e6 / dagspan.run(Work.of(graph)).tasksPerSecond();
  }

  private double microsPerEdge(int edges) {
    Graph graph = Graph.layered(20_000, 1_000, edges / 19_000);
    return dagspan.run(Work.of(graph)).seconds() * 1e6 / graph.edges();
  }

  /** The pool has no lanes until every run is accepted, so that all are active at once. */
  private double withActiveRuns(int runs) {
    DagspanClient client = dagspan.client();
    Work work = Work.of(Graph.chain(10), runs, Work.MANY_LANES);
    List<Workflow> workflows = Dagspan.workflows(work, Names.DEFAULT);
    dagspan.setLanes(Names.DEFAULT, 0);
    long start = System.nanoTime();
    List<CompletableFuture<RunSummary>> accepted =
        workflows.stream().map(client::submitAsync).toList();
    List<CompletableFuture<RunSummary>> endings =
        accepted.stream().map(run -> client.awaitAsync(run.join())).toList();
    dagspan.setLanes(Names.DEFAULT, work.lanes());
    endings.forEach(dagspan::awaitSuccess);
    Trial trial = new Trial(work, System.nanoTime() - start, Journal.take(dagspan.worker(), 0));
    return 1e6 / trial.tasksPerSecond();
  }

  /** The timers are the timeouts of attempts in a pool that has no worker. */
  private double withTimers(int timers) {
    DagspanClient client = dagspan.client();
    dagspan.setLanes(UNSERVED_POOL, timers);
    Workflow plain = Dagspan.workflows(Work.of(Graph.wide(timers)), UNSERVED_POOL).get(0);
    Workflow timed =
        plain.toBuilder()
            .tasks(
                plain.tasks().stream()
                    .map(task -> task.toBuilder().timeout(Duration.ofHours(1)).build())
                    .toList())
            .build();
    String run = client.submit(timed).run();
    dagspan
        .server()
        .awaitUntil(() -> client.run(Names.DEFAULT, run).orElseThrow().tasks().running() == timers);
    double micros = microsPerTask(Graph.wide(50_000));
    client.await(client.cancel(Names.DEFAULT, run));
    return micros;
  }
}

package dev.dagspan.bench.endtoend.measure;

import dev.dagspan.bench.endtoend.contestant.Dagspan;
import dev.dagspan.bench.endtoend.rig.Child;
import dev.dagspan.bench.endtoend.rig.Graph;
import dev.dagspan.bench.endtoend.rig.Journal;
import dev.dagspan.bench.endtoend.rig.Results;
import dev.dagspan.bench.endtoend.rig.Trial;
import dev.dagspan.bench.endtoend.rig.Work;
import dev.dagspan.client.DagspanClient;
import dev.dagspan.protocol.Names;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Workflow;
import java.util.ArrayList;
import java.util.List;

/**
 * One run of a million tasks on a server with a 1 GB heap. A chain runs in the same namespace while
 * it is taken in, and half-way through the server is killed and started again.
 */
public final class Million {
  public static final String HEAP = "-Xmx1g";
  public static final String WHOLE = "1M tasks: submission to end, with the restart, s";
  public static final String LONGEST_HOP = "1M tasks: longest hop of a chain during intake, ms";

  private static final int TASKS = 1_000_000;
  private static final String CHAIN_POOL = "chain";

  private final Graph graph = Graph.layered(TASKS, 1_000, 2);

  private final Results results;

  public Million(Results results) {
    this.results = results;
  }

  /** Adds one repeat, on a server that was started with {@link #HEAP}. */
  public void measure(Dagspan dagspan) {
    DagspanClient client = dagspan.client();
    Work work = Work.of(graph);
    Workflow workflow = Dagspan.workflows(work, Names.DEFAULT).get(0);
    dagspan.setLanes(Names.DEFAULT, work.lanes());
    dagspan.setLanes(CHAIN_POOL, 1);
    Child chainWorker = dagspan.startWorker(CHAIN_POOL, false);
    RunSummary chain =
        client.submit(Dagspan.workflows(Work.of(Graph.chain(100_000)), CHAIN_POOL).get(0));
    Journal.take(chainWorker, 1_000);

    long start = System.nanoTime();
    RunSummary accepted = client.submit(workflow);
    add("1M tasks: submission to acceptance, s", (System.nanoTime() - start) / 1e9);
    List<Journal.Entry> links = new ArrayList<>(Journal.take(chainWorker, 0));
    // One more, so that a hop which is stuck at this moment counts in full.
    links.addAll(Journal.take(chainWorker, 1));
    double[] hops = Trial.hopsMillis(links);
    add(LONGEST_HOP, hops[hops.length - 1]);
    add("1M tasks: p99 hop of a chain during intake, ms", hops[hops.length * 99 / 100]);
    client.cancel(Names.DEFAULT, chain.run());
    chainWorker.close();

    dagspan.server().awaitUntil(() -> succeeded(client, accepted) >= TASKS / 2);
    long killed = System.nanoTime();
    dagspan.crashAndRestart();
    add("1M tasks: kill to healthy, s", (System.nanoTime() - killed) / 1e9);
    dagspan.awaitSuccess(client.awaitAsync(accepted));
    Trial trial = new Trial(work, System.nanoTime() - start, Journal.take(dagspan.worker(), 0));
    if (trial.journal().stream().noneMatch(entry -> entry.startNanos() > killed)) {
      throw new IllegalStateException("the run was over before the server was killed");
    }
    add(WHOLE, trial.seconds());
    add("1M tasks: tasks that ran twice", trial.journal().size() - TASKS);
  }

  private static int succeeded(DagspanClient client, RunSummary run) {
    return client.run(run.namespace(), run.run()).orElseThrow().tasks().succeeded();
  }

  private void add(String name, double value) {
    results.add(name, Dagspan.NAME, value);
  }
}

package dev.dagspan.dashboard.run;

import dev.dagspan.client.RunProgress;
import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.graph.Paths;
import dev.dagspan.core.schedule.Approx;
import dev.dagspan.core.schedule.Planner;
import dev.dagspan.core.schedule.Problem;
import dev.dagspan.protocol.Mode;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.RunSummary.Unit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Plans a run again for other numbers of lanes. */
final class Replanning {
  private static final double MICROS = 1e6;
  private static final double WORTHWHILE = 0.97;
  private static final int MOST_REFINED_TASKS = 2_000;
  private static final int MOST_POOLS_TRIED = 8;

  private final RunSummary run;
  private final PlanColumns plan;
  private final boolean measured;
  private final Dag dag;
  private final long[] durations;
  private final int[] lanesOfPool;

  Replanning(RunProgress progress, PlanColumns plan, RunSummary run) {
    this.run = run;
    this.plan = plan;
    this.measured = run.state() == RunState.SUCCEEDED && run.mode() != Mode.SLOTTED;
    this.durations = new long[progress.size()];
    Dag.Builder graph = Dag.builder(progress.size());
    for (int task = 0; task < progress.size(); task++) {
      durations[task] =
          measured
              ? Timeline.workMicros(progress.task(task))
              : Math.round((plan.end()[task] - plan.start()[task]) * MICROS);
      for (int dependency : plan.dependsOn()[task]) {
        graph.edge(dependency, task);
      }
    }
    this.dag = graph.build();
    this.lanesOfPool =
        plan.pools().stream()
            .mapToInt(pool -> Math.max(1, progress.plannedLanes().getOrDefault(pool, 1)))
            .toArray();
  }

  WhatIf whatIf() {
    int k = scaledK(1);
    List<WhatIf.Option> options = new ArrayList<>();
    double best = Double.POSITIVE_INFINITY;
    for (double factor : factors()) {
      int[] pools = scaledPools(factor);
      int scaledK = scaledK(factor);
      // A schedule for fewer lanes serves more as well, so a greedy plan's anomaly is no answer.
      best = Math.min(best, makespan(pools, scaledK));
      int lanes = inFlight(pools, scaledK);
      options.removeIf(option -> option.lanes() == lanes);
      options.add(new WhatIf.Option(lanes, best));
    }
    long longestPath = Arrays.stream(Paths.longest(dag, task -> durations[task])).max().orElse(0);
    return new WhatIf(
        measured ? Unit.SECONDS : run.plan().unit(),
        measured,
        inFlight(lanesOfPool, k),
        options,
        longestPath / MICROS,
        limit(k));
  }

  /** Where half the lanes would do as well, it shows how few it takes to make a difference. */
  private double[] factors() {
    double present = quickMakespan(lanesOfPool, scaledK(1));
    double fewer = 0.5;
    while (inFlight(scaledPools(fewer / 2), scaledK(fewer / 2))
            < inFlight(scaledPools(fewer), scaledK(fewer))
        && WORTHWHILE * quickMakespan(scaledPools(fewer), scaledK(fewer)) <= present) {
      fewer /= 2;
    }
    return fewer < 0.5 ? new double[] {fewer, 2 * fewer, 1, 2} : new double[] {0.5, 1, 2, 4};
  }

  private int[] scaledPools(double factor) {
    return Arrays.stream(lanesOfPool).map(lanes -> scaled(lanes, factor)).toArray();
  }

  private int scaledK(double factor) {
    return run.k() == null ? Integer.MAX_VALUE : scaled(run.k(), factor);
  }

  private WhatIf.@Nullable Limit limit(int k) {
    if ((lanesOfPool.length == 1 && run.k() == null) || lanesOfPool.length > MOST_POOLS_TRIED) {
      return null;
    }
    WhatIf.Limit best = new WhatIf.Limit(null, quickMakespan(lanesOfPool, scaled(k, 2)));
    for (int pool = 0; pool < lanesOfPool.length; pool++) {
      int[] grown = lanesOfPool.clone();
      grown[pool] *= 2;
      double makespan = quickMakespan(grown, k);
      if (makespan < best.makespan()) {
        best = new WhatIf.Limit(plan.pools().get(pool), makespan);
      }
    }
    return best.makespan() < WORTHWHILE * quickMakespan(lanesOfPool, k) ? best : null;
  }

  private double makespan(int[] pools, int k) {
    return dag.size() <= MOST_REFINED_TASKS
        ? Planner.plan(problem(pools, k), "auto", 0).makespan() / MICROS
        : quickMakespan(pools, k);
  }

  private double quickMakespan(int[] pools, int k) {
    Problem problem = problem(pools, k);
    return Approx.schedule(problem, Planner.ranks(problem, "critical-path", 0)).makespan() / MICROS;
  }

  private Problem problem(int[] pools, int k) {
    return Problem.builder(dag).durations(durations).pools(plan.pool(), pools).k(k).build();
  }

  private static int scaled(int lanes, double factor) {
    return (int) Math.max(1, lanes * factor);
  }

  private static int inFlight(int[] pools, int k) {
    return Math.min(k, Arrays.stream(pools).sum());
  }
}

package dev.dagspan.engine.learning;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.price.Ranks;
import dev.dagspan.core.schedule.Approx;
import dev.dagspan.core.schedule.Planner;
import dev.dagspan.core.schedule.Problem;
import dev.dagspan.core.schedule.Schedule;
import dev.dagspan.engine.definition.Definition;
import dev.dagspan.protocol.Mode;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * How the rest of a run is expected to go: Approx on the tasks that are left, with revised
 * durations. If the run has surprised its plan, fresh critical-path prices are tried too, and win
 * only if they are clearly better, since the plan's refined order is worth keeping.
 */
public final class Forecast {
  /** The share of the remaining time that new prices must save. */
  private static final double CLEAR_GAIN = 0.01;

  private final Snapshot run;
  private final Revision revision;

  /** The tasks that have not ended, the dearest first. The problem numbers them by this order. */
  private final int[] left;

  private long remainingMicros;
  private int[] chain = new int[0];
  private int @Nullable [] betterRanks;

  public Forecast(Snapshot run) {
    this.run = run;
    this.revision = new Revision(run);
    this.left = tasksLeft(run);
    if (run.definition().options().mode() == Mode.SLOTTED) {
      addUpSlots();
    } else {
      simulate();
    }
  }

  /** The time to the run's end, or {@link Definition#NONE} if there is nothing to go by. */
  public long remainingMicros() {
    return revision.isKnown() ? remainingMicros : Definition.NONE;
  }

  /** The tasks that decide the end, in order. */
  public IntStream criticalChain() {
    return Arrays.stream(chain);
  }

  /** Ranks for all tasks, if the run should change to them. */
  public int @Nullable [] betterRanks() {
    return betterRanks;
  }

  /** A slot takes as long as its slowest task. */
  private void addUpSlots() {
    Map<Integer, Integer> slowestOfSlot = new TreeMap<>();
    for (int task : left) {
      slowestOfSlot.merge(
          run.slotOfTask().applyAsInt(task),
          task,
          (a, b) -> revision.remainingMicros(b) > revision.remainingMicros(a) ? b : a);
    }
    chain = slowestOfSlot.values().stream().mapToInt(Integer::intValue).toArray();
    remainingMicros = Arrays.stream(chain).mapToLong(revision::remainingMicros).sum();
  }

  private void simulate() {
    int[] placeOfTask = new int[run.definition().size()];
    for (int place = 0; place < left.length; place++) {
      placeOfTask[left[place]] = place;
    }
    Problem problem = problem(placeOfTask);
    Schedule best = schedule(problem, IntStream.range(0, left.length).toArray(), placeOfTask);
    if (run.definition().options().reprice() && (run.disturbed() || revision.isSurprising())) {
      int[] fresh = Planner.ranks(problem, "critical-path", 0);
      Schedule repriced = schedule(problem, fresh, placeOfTask);
      if (repriced.makespan() < (1 - CLEAR_GAIN) * best.makespan()) {
        best = repriced;
        betterRanks = ranksOfAll(fresh, placeOfTask);
      }
    }
    remainingMicros = best.makespan();
    chain = Arrays.stream(best.criticalChain()).map(place -> left[place]).toArray();
  }

  private Problem problem(int[] placeOfTask) {
    Definition definition = run.definition();
    Dag whole = definition.dag();
    int[] offsets = new int[left.length + 1];
    int[] predecessors = new int[whole.edgeCount()];
    int edges = 0;
    for (int place = 0; place < left.length; place++) {
      for (int i = 0; i < whole.inDegree(left[place]); i++) {
        int dependency = whole.predecessor(left[place], i);
        if (!run.ended().get(dependency)) {
          predecessors[edges++] = placeOfTask[dependency];
        }
      }
      offsets[place + 1] = edges;
    }
    return Problem.builder(Dag.fromPredecessors(offsets, Arrays.copyOf(predecessors, edges)))
        .durations(Arrays.stream(left).mapToLong(revision::remainingMicros).toArray())
        .pools(
            Arrays.stream(left).map(task -> definition.policy(task).pool()).toArray(),
            Arrays.stream(run.lanes()).map(lanes -> Math.max(1, lanes)).toArray())
        .k(definition.options().k())
        .build();
  }

  /** Tasks that hold a lane keep it, whatever their price. */
  private Schedule schedule(Problem problem, int[] ranks, int[] placeOfTask) {
    long[] prices = Arrays.stream(ranks).mapToLong(rank -> left.length - rank).toArray();
    for (Snapshot.Underway task : run.underway()) {
      if (task.elapsedMicros() >= 0) {
        prices[placeOfTask[task.task()]] += left.length;
      }
    }
    return Approx.schedule(problem, Ranks.of(prices));
  }

  private int[] ranksOfAll(int[] fresh, int[] placeOfTask) {
    int[] ranks = new int[placeOfTask.length];
    int nextOfEnded = left.length;
    for (int task = 0; task < ranks.length; task++) {
      ranks[task] = run.ended().get(task) ? nextOfEnded++ : fresh[placeOfTask[task]];
    }
    return ranks;
  }

  private static int[] tasksLeft(Snapshot run) {
    int[] taskOfRank = new int[run.ranks().length];
    for (int task = 0; task < taskOfRank.length; task++) {
      taskOfRank[run.ranks()[task]] = task;
    }
    return Arrays.stream(taskOfRank).filter(task -> !run.ended().get(task)).toArray();
  }
}

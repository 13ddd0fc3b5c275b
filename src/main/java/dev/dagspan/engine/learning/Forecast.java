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
import java.util.function.Function;
import java.util.function.IntToLongFunction;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * How the rest of a run is expected to go: Approx on the tasks that are left, with revised
 * durations. If the run has surprised its plan, fresh critical-path prices are tried too, and win
 * only if they are clearly better, since the plan's refined order is worth keeping.
 *
 * <p>Where durations scatter, a schedule of the estimates ends too early: a join waits for the
 * slowest of its tasks, not the typical one. The end is then the mean over several drawn futures.
 */
public final class Forecast {
  /** The share of the remaining time that new prices must save. */
  private static final double CLEAR_GAIN = 0.01;

  private static final int MOST_FUTURES = 12;

  /** What the futures may weigh together. In a large graph, a few agree already. */
  private static final long FUTURES_WEIGHT = 50_000;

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

  /** About the tasks and edges that a forecast goes through. */
  public static long weight(Definition definition) {
    return definition.weight() * (1 + futures(definition));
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
    long[] expected = durations(revision::remainingMicros);
    int[] slowest = slowestOfSlots(expected);
    chain = Arrays.stream(slowest).map(place -> left[place]).toArray();
    remainingMicros =
        meanOfFutures(
            Arrays.stream(slowest).mapToLong(place -> expected[place]).sum(),
            drawn -> Arrays.stream(slowestOfSlots(drawn)).mapToLong(place -> drawn[place]).sum());
  }

  private int[] slowestOfSlots(long[] durations) {
    Map<Integer, Integer> slowest = new TreeMap<>();
    for (int place = 0; place < left.length; place++) {
      slowest.merge(
          run.slotOfTask().applyAsInt(left[place]),
          place,
          (a, b) -> durations[b] > durations[a] ? b : a);
    }
    return slowest.values().stream().mapToInt(Integer::intValue).toArray();
  }

  private void simulate() {
    int[] placeOfTask = new int[run.definition().size()];
    for (int place = 0; place < left.length; place++) {
      placeOfTask[left[place]] = place;
    }
    Function<long[], Problem> problemOf = problems(placeOfTask);
    Problem problem = problemOf.apply(durations(revision::remainingMicros));
    int[] ranks = runningFirst(IntStream.range(0, left.length).toArray(), placeOfTask);
    Schedule best = Approx.schedule(problem, ranks);
    if (run.definition().options().reprice() && (run.disturbed() || revision.isSurprising())) {
      int[] fresh = Planner.ranks(problem, "critical-path", 0);
      int[] freshRanks = runningFirst(fresh, placeOfTask);
      Schedule repriced = Approx.schedule(problem, freshRanks);
      if (repriced.makespan() < (1 - CLEAR_GAIN) * best.makespan()) {
        best = repriced;
        ranks = freshRanks;
        betterRanks = ranksOfAll(fresh, placeOfTask);
      }
    }
    int[] chosen = ranks;
    chain = Arrays.stream(best.criticalChain()).map(place -> left[place]).toArray();
    remainingMicros =
        meanOfFutures(
            best.makespan(), drawn -> Approx.schedule(problemOf.apply(drawn), chosen).makespan());
  }

  private long meanOfFutures(long withoutScatter, ToLongFunction<long[]> length) {
    if (!revision.scatters()) {
      return withoutScatter;
    }
    int futures = futures(run.definition());
    return IntStream.range(0, futures)
        .mapToLong(
            future ->
                length.applyAsLong(durations(task -> revision.remainingMicros(task, future)))
                    / futures)
        .sum();
  }

  private static int futures(Definition definition) {
    return (int) Math.max(1, Math.min(MOST_FUTURES, FUTURES_WEIGHT / definition.weight()));
  }

  private long[] durations(IntToLongFunction ofTask) {
    long[] durations = Arrays.stream(left).mapToLong(ofTask).toArray();
    Estimates.fitTotalWork(durations);
    return durations;
  }

  /** The tasks that are left as a problem, for any durations. */
  private Function<long[], Problem> problems(int[] placeOfTask) {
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
    Dag dag = Dag.fromPredecessors(offsets, Arrays.copyOf(predecessors, edges));
    int[] pools = Arrays.stream(left).map(task -> definition.policy(task).pool()).toArray();
    int[] lanes = Arrays.stream(run.lanes()).map(count -> Math.max(1, count)).toArray();
    return durations ->
        Problem.builder(dag)
            .durations(durations)
            .pools(pools, lanes)
            .k(definition.options().k())
            .build();
  }

  /** Tasks that hold a lane keep it, whatever their price. */
  private int[] runningFirst(int[] ranks, int[] placeOfTask) {
    long[] prices = Arrays.stream(ranks).mapToLong(rank -> left.length - rank).toArray();
    for (Snapshot.Underway task : run.underway()) {
      if (task.elapsedMicros() >= 0) {
        prices[placeOfTask[task.task()]] += left.length;
      }
    }
    return Ranks.of(prices);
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

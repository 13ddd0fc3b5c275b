package dev.dagspan.core.bound;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.graph.Paths;
import java.util.Arrays;

/**
 * A makespan that no schedule can beat. It starts from the longest path and the load on the lanes,
 * and spends more only when it is asked to {@linkplain #tightenTowards tighten}, since most plans
 * meet a cheap bound. Every plan carries its bound, so few programs need this class.
 */
public final class LowerBound {
  /** Visits of a task, for the bounds on ancestors and again for those on descendants. */
  private static final long JOIN_BUDGET = 30_000;

  private static final int EDGES_A_VISIT = 64;

  private final Dag dag;
  private final long[] durations;
  private final Resources resources;
  private final long step;
  private boolean triedWindows;
  private boolean triedJoins;
  private long value;

  /**
   * The first bound, in linear time. It reads the arrays again later, and never changes them.
   *
   * @param durations none negative, and below 2^59 in all
   * @param k the most tasks in flight at once
   */
  public LowerBound(Dag dag, long[] durations, int k, int[] poolOfTask, int[] lanesOfPool) {
    this.dag = dag;
    this.durations = durations;
    resources = new Resources(k, poolOfTask, lanesOfPool);
    step = greatestCommonDivisor(durations);
    for (long path : Paths.longest(dag, task -> durations[task])) {
      value = Math.max(value, path);
    }
    raiseTo(resources.loadBound(durations));
  }

  /** The bound so far. */
  public long value() {
    return value;
  }

  /** The durations' greatest common divisor, of which the optimum is a multiple. At least 1. */
  public long step() {
    return step;
  }

  /**
   * Tries ever stronger bounds, until one reaches this makespan or none is left.
   *
   * @return the bound so far
   */
  public long tightenTowards(long makespan) {
    if (value < makespan && !triedWindows) {
      triedWindows = true;
      tighten(0);
    }
    if (value < makespan && !triedJoins && affordableJoins() > 0) {
      triedJoins = true;
      tighten(affordableJoins());
    }
    return value;
  }

  private void tighten(int joins) {
    // Lengths are rounded down to a unit in which lanes x time fits a long.
    long work = Arrays.stream(durations).sum() / step;
    long unit = step * (1 + work / (Long.MAX_VALUE / 4 / resources.k()));
    long[] lengths = Arrays.stream(durations).map(duration -> duration / unit).toArray();
    long[] heads = Heads.of(dag, lengths, resources, joins);
    long[] tails = Heads.of(dag.reversed(), lengths, resources, joins);
    Jobs jobs = new Jobs(heads, lengths, tails);
    raiseTo(unit * Math.max(jobs.longestSpan(), resources.bound(jobs, task -> true)));
  }

  private int affordableJoins() {
    return (int) (JOIN_BUDGET / (1 + dag.size() + dag.edgeCount() / EDGES_A_VISIT));
  }

  private void raiseTo(long bound) {
    value = Math.max(value, Jobs.ceilDiv(bound, step) * step);
  }

  private static long greatestCommonDivisor(long[] values) {
    long divisor = 0;
    for (int i = 0; i < values.length && divisor != 1; i++) {
      for (long other = values[i]; other != 0; ) {
        long rest = divisor % other;
        divisor = other;
        other = rest;
      }
    }
    return Math.max(1, divisor);
  }
}

package dev.dagspan.core.schedule;

import dev.dagspan.core.bound.LowerBound;
import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.graph.TransitiveReduction;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What is to be scheduled: a graph, how long its tasks take, and how many may run at once.
 *
 * <pre>{@code
 * Problem problem = Problem.builder(dag).durations(new long[] {40, 10, 25, 5}).k(2).build();
 * }</pre>
 */
public final class Problem {
  private static final long MOST_WORK = 1L << 59;

  private final Dag dag;
  private final long[] durations;
  private final boolean unit;
  private final int k;
  private final int[] poolOfTask;
  private final int[] lanesOfPool;

  private Problem(
      Dag dag, long[] durations, boolean unit, int k, int[] poolOfTask, int[] lanesOfPool) {
    this.dag = dag;
    this.durations = durations;
    this.unit = unit;
    this.k = k;
    this.poolOfTask = poolOfTask;
    this.lanesOfPool = lanesOfPool;
  }

  /** Starts a problem of unit jobs in one pool, with no limit on how many run at once. */
  public static Builder builder(Dag dag) {
    return new Builder(dag);
  }

  /** The graph. */
  public Dag dag() {
    return dag;
  }

  /** How long the task takes, in the caller's unit of time: 1 for a unit job. */
  public long duration(int task) {
    return durations[task];
  }

  /** Whether no durations were given, so that every task takes one slot. */
  public boolean isUnit() {
    return unit;
  }

  /** The most tasks in flight at once, over all pools. */
  public int k() {
    return k;
  }

  /** The task's pool, from 0. */
  public int pool(int task) {
    return poolOfTask[task];
  }

  /** How many pools there are. */
  public int poolCount() {
    return lanesOfPool.length;
  }

  /** The most tasks of this pool in flight at once. */
  public int lanes(int pool) {
    return lanesOfPool[pool];
  }

  int size() {
    return durations.length;
  }

  long[] durations() {
    return durations;
  }

  int[] poolOfTask() {
    return poolOfTask;
  }

  int[] lanesOfPool() {
    return lanesOfPool;
  }

  LowerBound lowerBound() {
    return new LowerBound(dag, durations, k, poolOfTask, lanesOfPool);
  }

  /** The same problem with time running backwards. It has the same optimum. */
  Problem reversed() {
    return new Problem(dag.reversed(), durations, unit, k, poolOfTask, lanesOfPool);
  }

  /** The same problem without its redundant edges. It has the same schedules. */
  Problem reduced() {
    return new Problem(
        TransitiveReduction.of(dag).dag(), durations, unit, k, poolOfTask, lanesOfPool);
  }

  /** Collects the parts of a problem. It copies the arrays that it is given. */
  public static final class Builder {
    private final Dag dag;
    private long @Nullable [] durations;
    private int k = Integer.MAX_VALUE;
    private int @Nullable [] poolOfTask;
    private int[] lanesOfPool = {Integer.MAX_VALUE};

    private Builder(Dag dag) {
      this.dag = dag;
    }

    /** Sets each task's duration, in any one unit. None is negative; the sum is below 2^59. */
    public Builder durations(long[] durations) {
      requireOneForEachTask(durations.length, "durations");
      long work = 0;
      for (int task = 0; task < durations.length; task++) {
        if (durations[task] < 0) {
          throw new IllegalArgumentException("task " + task + " has a negative duration");
        }
        if (durations[task] >= MOST_WORK - work) {
          throw new IllegalArgumentException("the durations must add up to less than 2^59");
        }
        work += durations[task];
      }
      this.durations = durations.clone();
      return this;
    }

    /** Sets the most tasks in flight at once. */
    public Builder k(int k) {
      if (k < 1) {
        throw new IllegalArgumentException("k must be at least 1, not " + k);
      }
      this.k = k;
      return this;
    }

    /** Puts each task in a pool, and gives each pool at least one lane. */
    public Builder pools(int[] poolOfTask, int[] lanesOfPool) {
      requireOneForEachTask(poolOfTask.length, "pools");
      for (int pool = 0; pool < lanesOfPool.length; pool++) {
        if (lanesOfPool[pool] < 1) {
          throw new IllegalArgumentException("pool " + pool + " must have at least 1 lane");
        }
      }
      for (int task = 0; task < poolOfTask.length; task++) {
        if (poolOfTask[task] < 0 || poolOfTask[task] >= lanesOfPool.length) {
          throw new IllegalArgumentException(
              "task " + task + " is in the unknown pool " + poolOfTask[task]);
        }
      }
      this.poolOfTask = poolOfTask.clone();
      this.lanesOfPool = lanesOfPool.clone();
      return this;
    }

    /** The problem. */
    public Problem build() {
      long[] lengths = durations;
      if (lengths == null) {
        lengths = new long[dag.size()];
        Arrays.fill(lengths, 1);
      }
      int[] pools = poolOfTask == null ? new int[dag.size()] : poolOfTask;
      return new Problem(dag, lengths, durations == null, k, pools, lanesOfPool);
    }

    private void requireOneForEachTask(int count, String what) {
      if (count != dag.size()) {
        throw new IllegalArgumentException(count + " " + what + " for " + dag.size() + " tasks");
      }
    }
  }
}

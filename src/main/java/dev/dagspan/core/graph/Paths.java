package dev.dagspan.core.graph;

import java.util.function.IntToLongFunction;

/** What lies behind each task. For what lies ahead of it, pass {@link Dag#reversed}. */
public final class Paths {
  private Paths() {}

  /** For each task, the length of the longest path that starts with it, its own length included. */
  public static long[] longest(Dag dag, IntToLongFunction length) {
    long[] longest = new long[dag.size()];
    for (int position = dag.size() - 1; position >= 0; position--) {
      int task = dag.topologicalTask(position);
      int degree = dag.outDegree(task);
      long behind = 0;
      for (int i = 0; i < degree; i++) {
        // A maximum without a branch, which the processor would often guess wrong.
        long gain = longest[dag.successor(task, i)] - behind;
        behind += gain & ~(gain >> 63);
      }
      longest[task] = behind + length.applyAsLong(task);
    }
    return longest;
  }

  /**
   * For each task, how many others it reaches. Exact counts take quadratic time, so past a budget
   * (tens of thousands of tasks) they are estimated from an even sample of the tasks.
   */
  public static long[] descendants(Dag dag) {
    return descendants(dag, Reach.budgetFor(dag));
  }

  static long[] descendants(Dag dag, long budget) {
    int size = dag.size();
    long exactWork = ((long) size + dag.edgeCount()) * size / (2 * Long.SIZE);
    int stride = (int) Math.min(Math.max(1, size), 1 + exactWork / budget);
    int samples = size / stride;
    Reach reach = new Reach(dag, samples);
    long[] counts = new long[size];
    for (int done = 0; done < samples; done += reach.batchSize()) {
      int[] batch = new int[Math.min(reach.batchSize(), samples - done)];
      for (int i = 0; i < batch.length; i++) {
        batch[i] = dag.topologicalTask((done + i + 1) * stride - 1);
      }
      reach.sweep(batch, 0, task -> {});
      for (int position = reach.position(batch[batch.length - 1]); position >= 0; position--) {
        int task = dag.topologicalTask(position);
        counts[task] += (long) stride * reach.targetsReached(task);
      }
    }
    return counts;
  }
}

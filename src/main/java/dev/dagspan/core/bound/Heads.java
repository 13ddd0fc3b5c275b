package dev.dagspan.core.bound;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.graph.Paths;
import dev.dagspan.core.price.Ranks;
import java.util.Arrays;

/**
 * Heads that know of the lanes. A task starts only once its ancestors have ended, and they are a
 * scheduling problem of their own, with a bound of its own. So the bounds of a workflow's stages
 * add up. On the reversed graph this gives tails.
 */
final class Heads {
  private static final long NO_ANCESTOR = -1;

  private Heads() {}

  /** Bounds the ancestors of so many joins, the widest ones. Each costs O(m + n log n). */
  static long[] of(Dag dag, long[] lengths, Resources resources, int joins) {
    if (joins == 0) {
      long[] heads = Paths.longest(dag.reversed(), task -> lengths[task]);
      Arrays.setAll(heads, task -> heads[task] - lengths[task]);
      return heads;
    }
    long[] inDegrees = new long[dag.size()];
    Arrays.setAll(inDegrees, dag::inDegree);
    int[] widthRank = Ranks.of(inDegrees);
    long[] heads = new long[dag.size()];
    for (int position = 0; position < dag.size(); position++) {
      int task = dag.topologicalTask(position);
      for (int i = 0; i < dag.inDegree(task); i++) {
        int parent = dag.predecessor(task, i);
        heads[task] = Math.max(heads[task], heads[parent] + lengths[parent]);
      }
      if (dag.inDegree(task) > 1 && widthRank[task] < joins) {
        long[] distances = distancesTo(dag, lengths, position);
        Jobs jobs = new Jobs(heads, lengths, distances);
        long bound = resources.bound(jobs, other -> distances[other] != NO_ANCESTOR);
        heads[task] = Math.max(heads[task], bound);
      }
    }
    return heads;
  }

  /** The longest path from the end of each ancestor to the start of the task at this position. */
  private static long[] distancesTo(Dag dag, long[] lengths, int last) {
    long[] distances = new long[dag.size()];
    Arrays.fill(distances, NO_ANCESTOR);
    for (int position = last; position >= 0; position--) {
      int task = dag.topologicalTask(position);
      if (position == last || distances[task] != NO_ANCESTOR) {
        long through = position == last ? 0 : distances[task] + lengths[task];
        for (int i = 0; i < dag.inDegree(task); i++) {
          int parent = dag.predecessor(task, i);
          distances[parent] = Math.max(distances[parent], through);
        }
      }
    }
    return distances;
  }
}

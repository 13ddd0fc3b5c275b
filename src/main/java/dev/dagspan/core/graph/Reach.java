package dev.dagspan.core.graph;

import java.util.Arrays;
import java.util.function.IntConsumer;

/**
 * Which tasks reach which, for one batch of targets at a time. Each task has a row with a bit for
 * each target, so an edge costs one operation for 64 of them, and memory stays linear.
 */
final class Reach {
  private static final int MOST_WORDS_A_ROW = 16;
  private static final int MOST_WORDS = 1 << 22;

  private final Dag dag;
  private final int words;
  private final long[] rows;
  private final int[] position;
  private final int[] bitOfTarget;
  private long work;

  Reach(Dag dag, int targets) {
    this.dag = dag;
    int affordable = Math.min(MOST_WORDS_A_ROW, MOST_WORDS / Math.max(1, dag.size()));
    words = Math.max(1, Math.min(affordable, (targets + Long.SIZE - 1) / Long.SIZE));
    rows = new long[dag.size() * words];
    position = new int[dag.size()];
    for (int i = 0; i < dag.size(); i++) {
      position[dag.topologicalTask(i)] = i;
    }
    bitOfTarget = new int[dag.size()];
    Arrays.fill(bitOfTarget, -1);
  }

  /** The word operations that one question about a whole graph may take: about a second's. */
  static long budgetFor(Dag dag) {
    return 500_000_000L + 16L * (dag.size() + dag.edgeCount());
  }

  int batchSize() {
    return words * Long.SIZE;
  }

  /** The word operations so far. */
  long work() {
    return work;
  }

  int position(int task) {
    return position[task];
  }

  /**
   * Visits the tasks from the last target back to a position. The targets are in topological order.
   * The visitor may ask {@link #reachesIndirectly} about the task that it is given.
   */
  void sweep(int[] targets, int firstPosition, IntConsumer visitor) {
    for (int bit = 0; bit < targets.length; bit++) {
      bitOfTarget[targets[bit]] = bit;
    }
    int lastPosition = position[targets[targets.length - 1]];
    for (int at = lastPosition; at >= firstPosition; at--) {
      int task = dag.topologicalTask(at);
      int row = task * words;
      int degree = dag.outDegree(task);
      Arrays.fill(rows, row, row + words, 0);
      for (int i = 0; i < degree; i++) {
        int successor = dag.successor(task, i);
        if (position[successor] <= lastPosition) {
          for (int word = 0; word < words; word++) {
            rows[row + word] |= rows[successor * words + word];
          }
        }
      }
      visitor.accept(task);
      for (int i = 0; i < degree; i++) {
        int bit = bitOfTarget[dag.successor(task, i)];
        if (bit >= 0) {
          rows[row + bit / Long.SIZE] |= 1L << bit;
        }
      }
      work += (1L + degree) * words;
    }
    for (int target : targets) {
      bitOfTarget[target] = -1;
    }
  }

  /** Whether {@code to} is a target, at the end of a path of two edges or more from the task. */
  boolean reachesIndirectly(int task, int to) {
    int bit = bitOfTarget[to];
    return bit >= 0 && (rows[task * words + bit / Long.SIZE] >>> bit & 1) != 0;
  }

  /** After a sweep that visited the task: how many of the targets it reaches. */
  int targetsReached(int task) {
    int count = 0;
    for (int word = 0; word < words; word++) {
      count += Long.bitCount(rows[task * words + word]);
    }
    return count;
  }
}

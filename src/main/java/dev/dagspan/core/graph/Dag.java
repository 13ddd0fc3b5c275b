package dev.dagspan.core.graph;

import java.util.Arrays;
import java.util.Objects;

/**
 * An immutable directed acyclic graph of the tasks 0 to {@code size() - 1}. It takes 8 bytes an
 * edge and 12 a task.
 *
 * <pre>{@code
 * Dag diamond = Dag.builder(4).edge(0, 1).edge(0, 2).edge(1, 3).edge(2, 3).build();
 * }</pre>
 */
public final class Dag {
  private final int[] predecessorOffsets;
  private final int[] predecessors;
  private final int[] successorOffsets;
  private final int[] successors;
  private final int[] topologicalOrder;

  private Dag(
      int[] predecessorOffsets,
      int[] predecessors,
      int[] successorOffsets,
      int[] successors,
      int[] topologicalOrder) {
    this.predecessorOffsets = predecessorOffsets;
    this.predecessors = predecessors;
    this.successorOffsets = successorOffsets;
    this.successors = successors;
    this.topologicalOrder = topologicalOrder;
  }

  /** Starts a graph of so many tasks. */
  public static Builder builder(int tasks) {
    return new Builder(tasks);
  }

  /**
   * The graph in which task t follows {@code predecessors[offsets[t]]} up to, but not including,
   * {@code predecessors[offsets[t + 1]]}. It keeps both arrays, so the caller must not change them.
   * No edge may be given twice.
   *
   * @throws CycleException if the edges form a cycle
   */
  public static Dag fromPredecessors(int[] offsets, int[] predecessors) {
    checkOffsets(offsets, predecessors.length);
    int size = offsets.length - 1;
    int[] successorOffsets = new int[size + 1];
    for (int edge = 0; edge < offsets[size]; edge++) {
      successorOffsets[Objects.checkIndex(predecessors[edge], size) + 1]++;
    }
    accumulate(successorOffsets);
    int[] successors = new int[offsets[size]];
    int[] next = successorOffsets.clone();
    for (int task = 0; task < size; task++) {
      for (int edge = offsets[task]; edge < offsets[task + 1]; edge++) {
        successors[next[predecessors[edge]]++] = task;
      }
    }
    int[] order = TopologicalSort.of(offsets, predecessors, successorOffsets, successors);
    return new Dag(offsets, predecessors, successorOffsets, successors, order);
  }

  private static void checkOffsets(int[] offsets, int edges) {
    boolean valid = offsets.length > 0 && offsets[0] == 0 && offsets[offsets.length - 1] <= edges;
    for (int i = 1; valid && i < offsets.length; i++) {
      valid = offsets[i - 1] <= offsets[i];
    }
    if (!valid) {
      throw new IllegalArgumentException("offsets must rise from 0 to the number of edges");
    }
  }

  /** The number of tasks. */
  public int size() {
    return topologicalOrder.length;
  }

  /** The number of edges. */
  public int edgeCount() {
    return successorOffsets[size()];
  }

  /** How many tasks this one waits for. */
  public int inDegree(int task) {
    return predecessorOffsets[task + 1] - predecessorOffsets[task];
  }

  /** A predecessor, in the order given. The index must be below {@link #inDegree}. */
  public int predecessor(int task, int index) {
    return predecessors[predecessorOffsets[task] + index];
  }

  /** How many tasks wait for this one. */
  public int outDegree(int task) {
    return successorOffsets[task + 1] - successorOffsets[task];
  }

  /** A successor. The index must be below {@link #outDegree}. */
  public int successor(int task, int index) {
    return successors[successorOffsets[task] + index];
  }

  /** The task at this position of an order in which every task follows its predecessors. */
  public int topologicalTask(int position) {
    return topologicalOrder[position];
  }

  /** This graph with every edge turned round. The two share their edges' memory. */
  public Dag reversed() {
    int[] order = new int[size()];
    for (int i = 0; i < order.length; i++) {
      order[i] = topologicalOrder[order.length - 1 - i];
    }
    return new Dag(successorOffsets, successors, predecessorOffsets, predecessors, order);
  }

  /** Collects edges in any order. An edge given twice counts once. */
  public static final class Builder {
    private final int tasks;
    private long[] edges = new long[16];
    private int count;

    private Builder(int tasks) {
      if (tasks < 0) {
        throw new IllegalArgumentException("a graph cannot have " + tasks + " tasks");
      }
      this.tasks = tasks;
    }

    /** Makes {@code after} wait for {@code before}. */
    public Builder edge(int before, int after) {
      Objects.checkIndex(before, tasks);
      Objects.checkIndex(after, tasks);
      if (count == edges.length) {
        edges = Arrays.copyOf(edges, 2 * count);
      }
      edges[count++] = (long) after << Integer.SIZE | before;
      return this;
    }

    /**
     * The graph.
     *
     * @throws CycleException if the edges form a cycle
     */
    public Dag build() {
      Arrays.sort(edges, 0, count);
      int[] offsets = new int[tasks + 1];
      int[] predecessors = new int[count];
      int distinct = 0;
      for (int i = 0; i < count; i++) {
        if (i == 0 || edges[i] != edges[i - 1]) {
          offsets[(int) (edges[i] >>> Integer.SIZE) + 1]++;
          predecessors[distinct++] = (int) edges[i];
        }
      }
      accumulate(offsets);
      return fromPredecessors(offsets, predecessors);
    }
  }

  private static void accumulate(int[] counts) {
    for (int i = 1; i < counts.length; i++) {
      counts[i] += counts[i - 1];
    }
  }
}

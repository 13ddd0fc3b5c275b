package dev.dagspan.core.graph;

import java.util.Arrays;
import java.util.BitSet;

/**
 * A graph without the edges that others imply: where u precedes v and v precedes w, the edge from u
 * to w says nothing. The work is budgeted, so a huge graph may keep some of them.
 */
public final class TransitiveReduction {
  private final Dag dag;
  private final int redundantEdges;
  private final boolean complete;

  private TransitiveReduction(Dag dag, int redundantEdges, boolean complete) {
    this.dag = dag;
    this.redundantEdges = redundantEdges;
    this.complete = complete;
  }

  /** Reduces the graph. */
  public static TransitiveReduction of(Dag dag) {
    return of(dag, Reach.budgetFor(dag));
  }

  static TransitiveReduction of(Dag dag, long budget) {
    int[] depth = depths(dag);
    int[] targets = possibleTargets(dag, depth);
    if (targets.length == 0) {
      return new TransitiveReduction(dag, 0, true);
    }
    int[] firstEdge = new int[dag.size() + 1];
    for (int task = 0; task < dag.size(); task++) {
      firstEdge[task + 1] = firstEdge[task] + dag.outDegree(task);
    }
    BitSet redundant = new BitSet();
    Reach reach = new Reach(dag, targets.length);
    int done = 0;
    while (done < targets.length && reach.work() < budget) {
      int end = Math.min(targets.length, done + reach.batchSize());
      int[] batch = Arrays.copyOfRange(targets, done, end);
      reach.sweep(
          batch,
          earliestSource(dag, batch, reach),
          task -> {
            for (int i = 0; i < dag.outDegree(task); i++) {
              if (reach.reachesIndirectly(task, dag.successor(task, i))) {
                redundant.set(firstEdge[task] + i);
              }
            }
          });
      done = end;
    }
    Dag reduced = redundant.isEmpty() ? dag : without(dag, redundant);
    return new TransitiveReduction(reduced, redundant.cardinality(), done == targets.length);
  }

  /** The reduced graph. It has the same tasks, and the same tasks reach each other. */
  public Dag dag() {
    return dag;
  }

  /** How many edges were removed. */
  public int redundantEdges() {
    return redundantEdges;
  }

  /** False if the budget ran out, so that more edges may be redundant. */
  public boolean isComplete() {
    return complete;
  }

  private static int[] depths(Dag dag) {
    int[] depth = new int[dag.size()];
    for (int position = 0; position < dag.size(); position++) {
      int task = dag.topologicalTask(position);
      for (int i = 0; i < dag.inDegree(task); i++) {
        depth[task] = Math.max(depth[task], depth[dag.predecessor(task, i)] + 1);
      }
    }
    return depth;
  }

  /** Only an edge that skips a level can have a longer path beside it. */
  private static int[] possibleTargets(Dag dag, int[] depth) {
    int[] targets = new int[dag.size()];
    int count = 0;
    for (int position = 0; position < dag.size(); position++) {
      int task = dag.topologicalTask(position);
      for (int i = 0; i < dag.inDegree(task); i++) {
        if (depth[dag.predecessor(task, i)] + 1 < depth[task]) {
          targets[count++] = task;
          break;
        }
      }
    }
    return Arrays.copyOf(targets, count);
  }

  private static int earliestSource(Dag dag, int[] targets, Reach reach) {
    int earliest = dag.size();
    for (int target : targets) {
      for (int i = 0; i < dag.inDegree(target); i++) {
        earliest = Math.min(earliest, reach.position(dag.predecessor(target, i)));
      }
    }
    return earliest;
  }

  private static Dag without(Dag dag, BitSet redundant) {
    int[] offsets = new int[dag.size() + 1];
    int[] successors = new int[dag.edgeCount() - redundant.cardinality()];
    int edge = 0;
    int kept = 0;
    for (int task = 0; task < dag.size(); task++) {
      for (int i = 0; i < dag.outDegree(task); i++) {
        if (!redundant.get(edge++)) {
          successors[kept++] = dag.successor(task, i);
        }
      }
      offsets[task + 1] = kept;
    }
    return Dag.fromPredecessors(offsets, successors).reversed();
  }
}

package dev.dagspan.core.price;

import dev.dagspan.core.graph.Dag;
import java.util.ArrayList;
import java.util.List;

/**
 * The labels of Coffman and Graham. From the sinks up, the next label goes to the task whose
 * successors' labels, highest first, come first in dictionary order.
 */
final class CoffmanGraham {
  private final Dag dag;
  private final int[] firstLabel;
  private final int[] successorLabels;
  private final int[] labelled;

  private CoffmanGraham(Dag dag) {
    this.dag = dag;
    firstLabel = new int[dag.size() + 1];
    for (int task = 0; task < dag.size(); task++) {
      firstLabel[task + 1] = firstLabel[task] + dag.outDegree(task);
    }
    successorLabels = new int[dag.edgeCount()];
    labelled = new int[dag.size()];
  }

  static long[] labels(Dag reduced) {
    return new CoffmanGraham(reduced).label();
  }

  private long[] label() {
    int[] queue = new int[dag.size()];
    int queued = 0;
    for (int task = dag.size() - 1; task >= 0; task--) {
      if (dag.outDegree(task) == 0) {
        queue[queued++] = task;
      }
    }
    long[] labels = new long[dag.size()];
    List<Integer> released = new ArrayList<>();
    for (int label = 0; label < dag.size(); label++) {
      int task = queue[label];
      labels[task] = label;
      for (int i = 0; i < dag.inDegree(task); i++) {
        int parent = dag.predecessor(task, i);
        successorLabels[firstLabel[parent] + labelled[parent]++] = label;
        if (labelled[parent] == dag.outDegree(parent)) {
          released.add(parent);
        }
      }
      // These all have the newest label, so they follow everything that is queued already.
      released.sort(this::compare);
      for (int parent : released) {
        queue[queued++] = parent;
      }
      released.clear();
    }
    return labels;
  }

  private int compare(int one, int other) {
    for (int i = 1; i <= Math.min(labelled[one], labelled[other]); i++) {
      int difference =
          successorLabels[firstLabel[one + 1] - i] - successorLabels[firstLabel[other + 1] - i];
      if (difference != 0) {
        return difference;
      }
    }
    return labelled[one] != labelled[other] ? labelled[one] - labelled[other] : other - one;
  }
}

package dev.dagspan.core.graph;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Graphs for tests, and plain answers about them. */
public final class RandomDags {
  private RandomDags() {}

  /** Of any density, and with the tasks' numbers in no topological order. */
  public static Dag of(int size, Random random) {
    List<Integer> names = new ArrayList<>(IntStream.range(0, size).boxed().toList());
    Collections.shuffle(names, random);
    double density = Math.pow(random.nextDouble(), 2) * Math.min(0.6, 8.0 / Math.max(1, size));
    Dag.Builder dag = Dag.builder(size);
    for (int after = 0; after < size; after++) {
      for (int before = 0; before < after; before++) {
        if (random.nextDouble() < density) {
          dag.edge(names.get(before), names.get(after));
        }
      }
    }
    return dag.build();
  }

  /** Layers in which every task waits for all of the layer before. */
  public static Dag layers(int depth, int width) {
    Dag.Builder dag = Dag.builder(depth * width);
    for (int task = width; task < depth * width; task++) {
      for (int i = 0; i < width; i++) {
        dag.edge((task / width - 1) * width + i, task);
      }
    }
    return dag.build();
  }

  public static int[] successors(Dag dag, int task) {
    return IntStream.range(0, dag.outDegree(task)).map(i -> dag.successor(task, i)).toArray();
  }

  public static int[] predecessors(Dag dag, int task) {
    return IntStream.range(0, dag.inDegree(task)).map(i -> dag.predecessor(task, i)).toArray();
  }

  /** Each task's descendants. */
  public static BitSet[] closure(Dag dag) {
    BitSet[] reached = new BitSet[dag.size()];
    for (int position = dag.size() - 1; position >= 0; position--) {
      int task = dag.topologicalTask(position);
      reached[task] = new BitSet();
      for (int successor : successors(dag, task)) {
        reached[task].set(successor);
        reached[task].or(reached[successor]);
      }
    }
    return reached;
  }
}

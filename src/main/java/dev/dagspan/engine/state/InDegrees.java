package dev.dagspan.engine.state;

import dev.dagspan.core.graph.Dag;
import java.util.Arrays;
import java.util.function.IntConsumer;
import java.util.function.IntPredicate;

/** Eager mode: a task's turn comes when its last dependency ends. */
final class InDegrees implements Gate {
  private final Dag dag;
  private final int[] openDependencies;

  InDegrees(Dag dag) {
    this.dag = dag;
    this.openDependencies = new int[dag.size()];
  }

  @Override
  public void open(IntPredicate hasEnded, IntConsumer release) {
    Arrays.setAll(openDependencies, dag::inDegree);
    for (int task = 0; task < dag.size(); task++) {
      if (dag.inDegree(task) == 0) {
        release.accept(task);
      }
      if (hasEnded.test(task)) {
        ended(task, release);
      }
    }
  }

  @Override
  public void ended(int task, IntConsumer release) {
    for (int i = 0; i < dag.outDegree(task); i++) {
      int successor = dag.successor(task, i);
      if (--openDependencies[successor] == 0) {
        release.accept(successor);
      }
    }
  }
}

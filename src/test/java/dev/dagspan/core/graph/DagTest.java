package dev.dagspan.core.graph;

import static dev.dagspan.core.graph.RandomDags.closure;
import static dev.dagspan.core.graph.RandomDags.predecessors;
import static dev.dagspan.core.graph.RandomDags.successors;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;
import org.junit.jupiter.api.Test;

class DagTest {
  @Test
  void everyTaskFollowsItsPredecessorsInTheTopologicalOrder() {
    for (int seed = 0; seed < 100; seed++) {
      Dag forward = RandomDags.of(seed, new Random(seed));
      for (Dag dag : new Dag[] {forward, forward.reversed()}) {
        BitSet seen = new BitSet();
        for (int position = 0; position < dag.size(); position++) {
          int task = dag.topologicalTask(position);
          assertThat(Arrays.stream(predecessors(dag, task))).allMatch(seen::get);
          seen.set(task);
        }
        assertThat(seen.cardinality()).isEqualTo(seed);
      }
    }
  }

  @Test
  void predecessorsKeepTheOrderGiven() {
    Dag dag = Dag.fromPredecessors(new int[] {0, 0, 0, 2}, new int[] {1, 0});

    assertThat(predecessors(dag, 2)).containsExactly(1, 0);
    assertThat(successors(dag, 1)).containsExactly(2);
  }

  @Test
  void anEdgeGivenTwiceCountsOnce() {
    assertThat(Dag.builder(2).edge(0, 1).edge(0, 1).build().edgeCount()).isEqualTo(1);
  }

  @Test
  void aCycleIsNamedWithoutTheTasksThatOnlyHangOnIt() {
    // 4 -> 3 -> 1 -> 2 -> 3, and 2 -> 0
    Dag.Builder dag = Dag.builder(5).edge(4, 3).edge(3, 1).edge(1, 2).edge(2, 3).edge(2, 0);

    assertThatThrownBy(dag::build)
        .isInstanceOfSatisfying(
            CycleException.class, e -> assertThat(e.cycle()).containsExactly(1, 2, 3));
  }

  @Test
  void aTaskThatWaitsForItselfIsACycle() {
    assertThatThrownBy(Dag.builder(2).edge(1, 1)::build)
        .isInstanceOfSatisfying(
            CycleException.class, e -> assertThat(e.cycle()).containsExactly(1));
  }

  @Test
  void offsetsThatFallAreRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Dag.fromPredecessors(new int[] {0, 1, 0}, new int[] {1}));
  }

  @Test
  void reductionRemovesExactlyTheEdgesThatOthersImply() {
    // The largest needs more than one batch of targets.
    for (int size : new int[] {0, 1, 3, 5, 8, 13, 30, 64, 65, 130, 200, 2_500}) {
      Dag dag = RandomDags.of(size, new Random(4096 + size));
      BitSet[] reached = closure(dag);
      TransitiveReduction reduction = TransitiveReduction.of(dag);

      for (int task = 0; task < size; task++) {
        int[] all = successors(dag, task);
        int[] needed =
            Arrays.stream(all)
                .filter(to -> Arrays.stream(all).noneMatch(via -> reached[via].get(to)))
                .toArray();
        assertThat(successors(reduction.dag(), task)).isEqualTo(needed);
      }
      assertThat(reduction.redundantEdges())
          .isEqualTo(dag.edgeCount() - reduction.dag().edgeCount());
      assertThat(reduction.isComplete()).isTrue();
    }
  }

  @Test
  void aReductionOutOfBudgetSaysSoAndLosesNoPath() {
    Dag.Builder chainWithShortcuts = Dag.builder(3_000).edge(0, 1);
    for (int task = 2; task < 3_000; task++) {
      chainWithShortcuts.edge(task - 1, task).edge(task - 2, task);
    }
    Dag dag = chainWithShortcuts.build();

    TransitiveReduction partial = TransitiveReduction.of(dag, 1);

    assertThat(partial.isComplete()).isFalse();
    assertThat(partial.redundantEdges()).isBetween(1, 2_997);
    assertThat(closure(partial.dag())).isEqualTo(closure(dag));
    assertThat(TransitiveReduction.of(dag).redundantEdges()).isEqualTo(2_998);
  }

  @Test
  void descendantsAreCountedOnceEach() {
    for (int size : new int[] {0, 1, 7, 64, 65, 300, 2_500}) {
      Dag dag = RandomDags.of(size, new Random(4096 + size));

      assertThat(Paths.descendants(dag))
          .isEqualTo(Arrays.stream(closure(dag)).mapToLong(BitSet::cardinality).toArray());
    }
  }

  @Test
  void descendantsAreEstimatedPastTheBudget() {
    long[] counts = Paths.descendants(RandomDags.layers(1_000, 3), 30_000);

    assertThat(counts[0]).isBetween(2_980L, 3_000L);
    assertThat(counts[1_500]).isBetween(1_480L, 1_520L);
  }
}

package dev.dagspan.core.schedule;

import static dev.dagspan.core.schedule.RandomProblems.independent;
import static dev.dagspan.core.schedule.ScheduleChecks.assertValid;
import static dev.dagspan.core.schedule.ScheduleChecks.starts;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.graph.RandomDags;
import dev.dagspan.core.price.Prices;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class PlannerTest {
  static List<String> prices() {
    return Prices.names();
  }

  @Test
  void theLongTaskDoesNotStartLast() {
    Problem problem = independent(2, 1, 1, 1, 1, 1, 1, 1, 1, 8);

    assertThat(Planner.plan(problem, "auto", 0).makespan()).isEqualTo(8);
    assertThat(Planner.plan(problem, "fifo", 0).makespan()).isEqualTo(12);
  }

  @Test
  void autoMendsWhatTheCriticalPathPacksBadly() {
    Problem problem = independent(3, 5, 5, 4, 4, 3, 3, 3);

    assertThat(Planner.plan(problem, "critical-path", 0).makespan()).isEqualTo(11);
    assertThat(Planner.plan(problem, "auto", 0).makespan()).isEqualTo(9);
  }

  @Test
  void autoIsRepeatableAndItsRanksGiveItsScheduleAndItMostlyProvesItsPlan() {
    int proven = 0;
    for (int seed = 0; seed < 100; seed++) {
      Problem problem = RandomProblems.of(seed, 60);

      Plan plan = Planner.plan(problem, "auto", seed);

      assertValid(problem, plan.schedule(), "seed " + seed);
      assertThat(Planner.ranks(problem, "auto", seed)).isEqualTo(plan.ranks());
      assertThat(starts(problem, Approx.schedule(problem, plan.ranks())))
          .isEqualTo(starts(problem, plan.schedule()));
      assertThat(plan.makespan())
          .isLessThanOrEqualTo(Planner.plan(problem, "critical-path", 0).makespan());
      proven += plan.optimal() ? 1 : 0;
    }
    assertThat(proven).isGreaterThanOrEqualTo(95);
  }

  @Test
  void autoBalancesFinelyGradedDurations() {
    Problem problem = independent(8, new Random(1).longs(50, 1_000_000, 2_000_000).toArray());

    assertThat(Planner.plan(problem, "critical-path", 0).accuracy()).isLessThan(0.97);
    assertThat(Planner.plan(problem, "auto", 0).accuracy()).isGreaterThan(0.999);
  }

  @ParameterizedTest
  @MethodSource("prices")
  void noTaskOneTaskAndNoTimeAreAllOptimal(String price) {
    Problem instant = Problem.builder(RandomDags.layers(3, 3)).durations(new long[9]).k(2).build();

    for (Problem problem : List.of(independent(1), independent(5, 7), instant)) {
      Plan plan = Planner.plan(problem, price, 0);

      assertValid(problem, plan.schedule(), price);
      assertThat(plan.makespan()).isEqualTo(problem.size() == 1 ? 7 : 0);
      assertThat(plan.accuracy()).isEqualTo(1);
    }
  }

  @ParameterizedTest
  @MethodSource("prices")
  void unitJobsWithoutEdgesFillTheLanes(String price) {
    Dag dag = Dag.builder(10).build();

    assertThat(Planner.plan(Problem.builder(dag).k(3).build(), price, 0).makespan()).isEqualTo(4);
    assertThat(Planner.plan(Problem.builder(dag).build(), price, 0).makespan()).isEqualTo(1);
  }

  @ParameterizedTest
  @MethodSource("prices")
  void aDeepOrADenseGraphOverflowsNothing(String price) {
    Plan deep = Planner.plan(Problem.builder(RandomDags.layers(100_000, 1)).build(), price, 0);
    Plan dense = Planner.plan(Problem.builder(RandomDags.layers(30, 30)).k(15).build(), price, 0);

    assertThat(deep.schedule().criticalChain()).hasSize(100_000);
    assertThat(dense.makespan()).isEqualTo(60);
    assertThat(dense.optimal()).isTrue();
  }

  @Test
  void aProblemThatHasNoScheduleIsRefused() {
    Problem.Builder problem = Problem.builder(Dag.builder(2).build());

    assertThatIllegalArgumentException().isThrownBy(() -> problem.k(0));
    assertThatIllegalArgumentException().isThrownBy(() -> problem.durations(new long[] {1}));
    assertThatIllegalArgumentException().isThrownBy(() -> problem.durations(new long[] {1, -1}));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> problem.durations(new long[] {1, Long.MAX_VALUE}));
    assertThatIllegalArgumentException().isThrownBy(() -> problem.pools(new int[2], new int[] {0}));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> problem.pools(new int[] {0, 1}, new int[] {1}));
  }
}

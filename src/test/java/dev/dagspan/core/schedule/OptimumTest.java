package dev.dagspan.core.schedule;

import static dev.dagspan.core.schedule.RandomProblems.independent;
import static dev.dagspan.core.schedule.ScheduleChecks.assertValid;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.graph.RandomDags;
import dev.dagspan.core.price.Prices;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Bounds, prices and the exact search, against brute force. Set -Dseeds for a longer run. */
class OptimumTest {
  private static final int SEEDS = Integer.getInteger("seeds", 600);
  private static final Duration AMPLE = Duration.ofHours(1);

  @Test
  void everyPriceLiesBetweenTheBoundAndGrahamsGuarantee() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Problem problem = RandomProblems.of(seed, 8);
      long optimum = BruteForce.optimum(problem);
      for (String price : Prices.names()) {
        Plan plan = Planner.plan(problem, price, seed);

        String which = price + ", seed " + seed;
        assertValid(problem, plan.schedule(), which);
        assertThat(optimum).as(which).isBetween(plan.lowerBound(), plan.makespan());
        if (problem.poolCount() == 1) {
          long k = problem.k();
          assertThat(k * plan.makespan()).as(which).isLessThanOrEqualTo((2 * k - 1) * optimum);
        }
      }
    }
  }

  @Test
  void everyBoundHoldsWhenItIsPushedAsFarAsItGoes() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Problem problem = RandomProblems.of(-seed, 8);

      assertThat(problem.lowerBound().tightenTowards(Long.MAX_VALUE))
          .as("seed %d", -seed)
          .isLessThanOrEqualTo(BruteForce.optimum(problem));
    }
  }

  @Test
  void theExactSearchFindsTheOptimumWithNoHelpFromAGoodStartOrBound() {
    for (int seed = 0; seed < 2 * SEEDS; seed++) {
      Problem problem = RandomProblems.of(seed + 1_000_000, 8);
      int[] ranks = Planner.ranks(problem, "random", seed);
      Plan start = new Plan(Approx.schedule(problem, ranks), ranks, 0);

      Plan exact = BranchAndBound.improve(problem, start, work -> true);

      assertValid(problem, exact.schedule(), "seed " + seed);
      assertThat(exact.makespan()).as("seed %d", seed).isEqualTo(BruteForce.optimum(problem));
      assertThat(exact.optimal()).isTrue();
    }
  }

  @Test
  void onLargerGraphsTheOptimumIsTheSameBackwardsAndNoBoundExceedsIt() {
    for (int seed = 0; seed < SEEDS / 5; seed++) {
      Problem problem = RandomProblems.of(seed, 16);
      int[] ranks = Planner.ranks(problem, "random", seed);
      Plan start = new Plan(Approx.schedule(problem, ranks), ranks, 0);
      long optimum = BranchAndBound.improve(problem, start, work -> true).makespan();

      assertThat(problem.lowerBound().tightenTowards(Long.MAX_VALUE)).isLessThanOrEqualTo(optimum);
      assertThat(Planner.exact(problem.reversed(), AMPLE, 0).makespan()).isEqualTo(optimum);
    }
  }

  @Test
  void theOptimumMayLeaveALaneIdleWhichNoPriceDoes() {
    // 0 -> {1, 2}, 1 -> 3, on two lanes. Starting the lone 4 at once holds up 1 or 2.
    //          2 -> 3
    Dag dag = Dag.builder(5).edge(0, 1).edge(0, 2).edge(1, 3).edge(2, 3).build();
    Problem problem = Problem.builder(dag).durations(new long[] {1, 4, 4, 5, 5}).k(2).build();

    Plan auto = Planner.plan(problem, "auto", 0);
    Plan exact = Planner.exact(problem, AMPLE, 0);

    assertThat(exact.makespan()).isEqualTo(10);
    assertThat(exact.optimal()).isTrue();
    assertThat(auto.makespan()).isEqualTo(14);
    assertThat(auto.optimal()).isFalse();
    assertThat(auto.accuracy()).isEqualTo(10.0 / 14);
  }

  @Test
  void outOfTimeTheExactSearchClaimsNothing() {
    Problem problem = independent(7, new Random(1).longs(40, 1L << 40, 1L << 41).toArray());

    Plan plan = Planner.exact(problem, Duration.ZERO, 0);

    assertValid(problem, plan.schedule(), "the plan");
    assertThat(plan.optimal()).isFalse();
    assertThat(plan.lowerBound()).isPositive();
  }

  @Test
  void theCriticalPathIsOptimalForUnitJobsInAnInForest() {
    for (int seed = 0; seed < 300; seed++) {
      Random random = RandomProblems.random(seed);
      Dag.Builder forest = Dag.builder(60);
      for (int task = 1 + random.nextInt(3); task < 60; task++) {
        forest.edge(task, Math.max(0, task - 1 - random.nextInt(12)));
      }
      Problem problem = Problem.builder(forest.build()).k(2 + random.nextInt(6)).build();

      assertThat(Planner.plan(problem, "critical-path", 0).optimal()).as("seed %d", seed).isTrue();
    }
  }

  @Test
  void coffmanGrahamIsOptimalForUnitJobsOnTwoLanes() {
    int criticalPathLoses = 0;
    for (int seed = 0; seed < 1_500; seed++) {
      Problem problem =
          Problem.builder(RandomDags.of(20, RandomProblems.random(seed))).k(2).build();
      Plan criticalPath = Planner.plan(problem, "critical-path", 0);
      long optimum = BranchAndBound.improve(problem, criticalPath, work -> true).makespan();

      assertThat(Planner.plan(problem, "coffman-graham", 0).makespan()).isEqualTo(optimum);
      criticalPathLoses += criticalPath.makespan() > optimum ? 1 : 0;
    }
    assertThat(criticalPathLoses).isPositive();
  }

  @Test
  void longTasksThatMustShareALaneRaiseTheBound() {
    assertThat(bound(independent(4, 101, 100, 100, 100, 100, 1))).isEqualTo(200);
  }

  @Test
  void theBoundsOfStagesAddUp() {
    // Three tasks, a barrier, and three more: each stage takes two slots on two lanes.
    Dag.Builder dag = Dag.builder(7);
    for (int i = 0; i < 3; i++) {
      dag.edge(i, 3).edge(3, 4 + i);
    }

    assertThat(bound(Problem.builder(dag.build()).k(2).build())).isEqualTo(5);
  }

  @Test
  void aSmallPoolRaisesTheBound() {
    Dag fork = Dag.builder(5).edge(0, 1).edge(0, 2).edge(0, 3).edge(0, 4).build();
    int[] pools = {0, 1, 1, 1, 1};

    assertThat(bound(Problem.builder(fork).pools(pools, new int[] {8, 1}).build())).isEqualTo(5);
  }

  @Test
  void boundsDoNotOverflowWithTheLongestDurationsOnManyLanes() {
    long[] durations = new long[201];
    Arrays.setAll(durations, task -> (1L << 50) + task);
    durations[0] = 1L << 58;
    Dag.Builder fork = Dag.builder(201);
    for (int task = 1; task < 201; task++) {
      fork.edge(0, task);
    }
    Problem problem = Problem.builder(fork.build()).durations(durations).k(150).build();

    Plan plan = Planner.exact(problem, Duration.ofMillis(50), 0);

    assertThat(plan.lowerBound()).isBetween((1L << 58) + (1L << 51) - 1_000, plan.makespan());
  }

  private static long bound(Problem problem) {
    return problem.lowerBound().tightenTowards(Long.MAX_VALUE);
  }
}

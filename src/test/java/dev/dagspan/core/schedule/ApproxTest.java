package dev.dagspan.core.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.graph.RandomDags;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ApproxTest {
  @Test
  void itStartsEveryTaskWhenAndWhereANaiveSchedulerDoes() {
    for (int seed = 0; seed < 600; seed++) {
      Problem problem = RandomProblems.of(seed, seed % 20 == 0 ? 200 : 30);
      int[] ranks = Planner.ranks(problem, "random", seed);

      assertSame(problem, ranks, naive(problem, ranks), seed);
    }
  }

  @Test
  void itDoesSoOnManyLanesAndWithTheLongestDurations() {
    for (int seed = 0; seed < 40; seed++) {
      Random random = RandomProblems.random(seed);
      long[] durations = random.longs(150, 0, 1L << (10 + seed)).toArray();
      durations[random.nextInt(150)] = seed % 2 == 0 ? 1L << 58 : 0;
      Dag dag = RandomDags.of(150, random);
      Problem problem = Problem.builder(dag).durations(durations).k(5 + 3 * seed).build();
      int[] ranks = Planner.ranks(problem, "random", seed);

      assertSame(problem, ranks, naive(problem, ranks), seed);
    }
  }

  @Test
  void fifoServesTasksInTheOrderInWhichTheyBecomeReady() {
    for (int seed = 0; seed < 300; seed++) {
      Problem problem = RandomProblems.of(seed, 30);

      assertSame(problem, Planner.ranks(problem, "fifo", 0), naive(problem, null), seed);
    }
  }

  @Test
  void aFullPoolHoldsUpNoOther() {
    Problem problem =
        Problem.builder(Dag.builder(4).build())
            .pools(new int[] {0, 0, 0, 1}, new int[] {1, 1})
            .build();

    Schedule schedule = Approx.schedule(problem, new int[] {0, 1, 2, 3});

    assertThat(ScheduleChecks.starts(problem, schedule)).containsExactly(0, 1, 2, 0);
  }

  @Test
  void theCriticalChainPassesThroughWaitsForALane() {
    // 0 -> 1 -> 3, and 2 alone, on one lane.
    Problem problem = Problem.builder(Dag.builder(4).edge(0, 1).edge(1, 3).build()).k(1).build();

    assertThat(Approx.schedule(problem, new int[] {0, 1, 2, 3}).criticalChain())
        .containsExactly(0, 1, 2, 3);
  }

  @Test
  void ranksMustBeAPermutation() {
    Problem problem = RandomProblems.independent(2, 1, 1);

    for (int[] ranks : new int[][] {{0}, {0, 0}, {0, 2}, {-1, 0}}) {
      assertThatIllegalArgumentException().isThrownBy(() -> Approx.schedule(problem, ranks));
    }
  }

  private static void assertSame(Problem problem, int[] ranks, List<Placed> expected, int seed) {
    Schedule schedule = Approx.schedule(problem, ranks);

    ScheduleChecks.assertValid(problem, schedule, "seed " + seed);
    assertThat(
            Arrays.stream(schedule.startOrder())
                .mapToObj(task -> new Placed(task, schedule.lane(task), schedule.end(task))))
        .as("seed %d", seed)
        .isEqualTo(expected);
  }

  private record Placed(int task, int lane, long end) {}

  /** Without ranks: first come, first served. */
  private static List<Placed> naive(Problem problem, int[] ranks) {
    List<Placed> placed = new ArrayList<>();
    List<Placed> running = new ArrayList<>();
    List<Integer> ready = new ArrayList<>();
    Set<Integer> arrived = new HashSet<>();
    Set<Integer> done = new HashSet<>();
    for (long now = 0; done.size() < problem.size(); ) {
      for (int task = 0; task < problem.size(); task++) {
        int[] predecessors = RandomDags.predecessors(problem.dag(), task);
        if (Arrays.stream(predecessors).allMatch(done::contains) && arrived.add(task)) {
          ready.add(task);
        }
      }
      if (ranks != null) {
        ready.sort(Comparator.comparingInt(task -> ranks[task]));
      }
      for (Integer task : List.copyOf(ready)) {
        int lane = lowestFreeLane(problem, problem.pool(task), running);
        if (running.size() < problem.k() && lane < problem.lanes(problem.pool(task))) {
          ready.remove(task);
          placed.add(new Placed(task, lane, now + problem.duration(task)));
          running.add(placed.get(placed.size() - 1));
        }
      }
      long next = running.stream().mapToLong(Placed::end).min().orElseThrow();
      running.stream().filter(each -> each.end == next).forEach(each -> done.add(each.task));
      running.removeIf(each -> each.end == next);
      now = next;
    }
    return placed;
  }

  private static int lowestFreeLane(Problem problem, int pool, List<Placed> running) {
    Set<Integer> busy = new HashSet<>();
    running.stream()
        .filter(each -> problem.pool(each.task) == pool)
        .forEach(each -> busy.add(each.lane));
    return IntStream.iterate(0, lane -> lane + 1)
        .filter(lane -> !busy.contains(lane))
        .findFirst()
        .orElseThrow();
  }
}

package dev.dagspan.core.schedule;

import dev.dagspan.core.price.Ranks;
import java.util.Arrays;

/**
 * Whether a partial schedule can still end by a target. The target gives each task a latest start,
 * so by any time a certain amount of work is due, and the lanes must have had room for it.
 */
final class Deadlines {
  private static final int ALL_POOLS = -1;

  private final PartialSchedule partial;
  private final Problem problem;
  private final int mostBusy;

  /** Event 2t is task t's latest start, and 2t + 1 its latest end. These are sorted by time. */
  private final int[] events;

  private final long[] timeLeftAtEvent;
  private final long[] runningEnds;

  Deadlines(PartialSchedule partial) {
    this.partial = partial;
    problem = partial.problem;
    mostBusy = new Lanes(problem).mostBusy();
    runningEnds = new long[mostBusy];
    timeLeftAtEvent = new long[2 * problem.size()];
    Arrays.setAll(
        timeLeftAtEvent,
        event -> partial.levels[event / 2] - event % 2 * problem.duration(event / 2));
    int[] ranks = Ranks.of(timeLeftAtEvent);
    events = new int[ranks.length];
    for (int event = 0; event < ranks.length; event++) {
      events[ranks[event]] = event;
    }
  }

  /** The work of one call of {@link #canBeMet}. */
  long workOfCheck() {
    return (long) problem.size() * (problem.poolCount() == 1 ? 1 : 1 + problem.poolCount());
  }

  boolean canBeMet(long now, long target) {
    ReadyQueue ready = partial.ready;
    if (now > target
        || (!ready.isEmpty() && now + partial.levels[partial.taskAtRank[ready.peek()]] > target)) {
      return false;
    }
    for (int pool = 0; problem.poolCount() > 1 && pool < problem.poolCount(); pool++) {
      if (problem.lanes(pool) < mostBusy && !fits(pool, problem.lanes(pool), now, target)) {
        return false;
      }
    }
    return fits(ALL_POOLS, mostBusy, now, target);
  }

  private boolean fits(int pool, int lanes, long now, long target) {
    int running = 0;
    for (int task = partial.running.ceiling(0);
        task < problem.size();
        task = partial.running.ceiling(task + 1)) {
      if (partial.starts[task] + partial.levels[task] > target) {
        return false;
      }
      if (pool == ALL_POOLS || problem.pool(task) == pool) {
        runningEnds[running++] = partial.end(task);
      }
    }
    Arrays.sort(runningEnds, 0, running);
    // The work that is due never exceeds the total, so room beyond that need not be counted.
    long plenty = Long.MAX_VALUE / 4;
    long longestStep = plenty / lanes;
    long room = 0;
    long due = 0;
    long time = now;
    int rate = 0;
    int ended = 0;
    for (int event : events) {
      int task = event >> 1;
      if (partial.started[task] || (pool != ALL_POOLS && problem.pool(task) != pool)) {
        continue;
      }
      long next = target - timeLeftAtEvent[event];
      if (next > time) {
        due += rate * (next - time);
        if (next - time > longestStep || room > plenty) {
          return true;
        }
        room += (lanes - running + ended) * (next - time);
        for (; ended < running && runningEnds[ended] <= next; ended++) {
          room += next - runningEnds[ended];
        }
        if (due > room) {
          return false;
        }
        time = next;
      }
      rate += 1 - 2 * (event & 1);
    }
    return true;
  }
}

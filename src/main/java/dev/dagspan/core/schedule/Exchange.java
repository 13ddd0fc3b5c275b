package dev.dagspan.core.schedule;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.price.Ranks;
import java.util.SplittableRandom;

/**
 * Evens out the lanes: a task that decides the makespan changes places with the shorter task on
 * another lane that suits it best. Chance alone seldom finds that pair.
 */
final class Exchange {
  private final Problem problem;
  private final Dag dag;
  private final Schedule schedule;
  private final int[] order;
  private final int[] previous;

  /** When each task's predecessors have ended, and when its lane came free. */
  private final long[] readyAt;

  private final long[] laneFreeAt;

  /** The time that must follow each task's end, through its successors, and through its lane. */
  private final long[] successorTail;

  private final long[] laneTail;

  private Exchange(Problem problem, Schedule schedule) {
    this.problem = problem;
    this.schedule = schedule;
    dag = problem.dag();
    order = schedule.startOrder();
    previous = schedule.previousOnLane();
    readyAt = new long[order.length];
    laneFreeAt = new long[order.length];
    successorTail = new long[order.length];
    laneTail = new long[order.length];
    for (int at = order.length - 1; at >= 0; at--) {
      int task = order[at];
      long level = level(task);
      for (int i = 0; i < dag.inDegree(task); i++) {
        int parent = dag.predecessor(task, i);
        successorTail[parent] = Math.max(successorTail[parent], level);
        readyAt[task] = Math.max(readyAt[task], schedule.end(parent));
      }
      if (previous[task] >= 0) {
        laneTail[previous[task]] = level;
        laneFreeAt[task] = schedule.end(previous[task]);
      }
    }
  }

  /** Ranks that aim at this schedule with one pair exchanged. */
  static int[] ranks(Problem problem, Schedule schedule, SplittableRandom random) {
    Exchange exchange = new Exchange(problem, schedule);
    int critical = exchange.drawCritical(random);
    return exchange.ranksAfter(critical, exchange.partnerOf(critical));
  }

  private long level(int task) {
    return problem.duration(task) + Math.max(successorTail[task], laneTail[task]);
  }

  private int drawCritical(SplittableRandom random) {
    int drawn = order[0];
    int seen = 0;
    for (int task : order) {
      if (schedule.start(task) + level(task) == schedule.makespan()
          && random.nextInt(++seen) == 0) {
        drawn = task;
      }
    }
    return drawn;
  }

  private int partnerOf(int task) {
    int partner = task;
    long shortest = Long.MAX_VALUE;
    for (int other : order) {
      if (problem.duration(other) < problem.duration(task)
          && problem.pool(other) == problem.pool(task)
          && schedule.lane(other) != schedule.lane(task)) {
        long length = Math.max(pathThrough(task, other), pathThrough(other, task));
        if (length < shortest) {
          shortest = length;
          partner = other;
        }
      }
    }
    return partner;
  }

  /** The longest path through the task if it took the place of the other. */
  private long pathThrough(int task, int place) {
    return Math.max(readyAt[task], laneFreeAt[place])
        + problem.duration(task)
        + Math.max(successorTail[task], laneTail[place]);
  }

  /** Times the lanes' sequences anew, and ranks by start. It need only be a good guess. */
  private int[] ranksAfter(int one, int other) {
    long[] endOfPlace = new long[order.length];
    long[] ends = new long[order.length];
    long[] earliness = new long[order.length];
    for (int place : order) {
      int task = place == one ? other : place == other ? one : place;
      long start = previous[place] < 0 ? 0 : endOfPlace[previous[place]];
      for (int i = 0; i < dag.inDegree(task); i++) {
        start = Math.max(start, ends[dag.predecessor(task, i)]);
      }
      earliness[task] = -start;
      ends[task] = start + problem.duration(task);
      endOfPlace[place] = ends[task];
    }
    return Ranks.of(earliness);
  }
}

package dev.dagspan.core.schedule;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.graph.Paths;
import dev.dagspan.core.price.Ranks;
import java.util.Arrays;

/**
 * A schedule up to some time, in which every step can be undone. Tasks are known by their rank
 * under the critical path where the order matters.
 */
final class PartialSchedule {
  final Problem problem;

  /** The longest path from each task's start to the end of the graph. */
  final long[] levels;

  final int[] rankOfTask;
  final int[] taskAtRank;
  final ReadyQueue ready;

  /** The tasks that have started and not ended. */
  final ReadyQueue running;

  final long[] starts;
  final boolean[] started;

  private final Dag dag;
  private final int[] waitingFor;
  private final int[] busyInPool;

  /** Every step so far: a task for its start, and its complement for its end. */
  private final int[] trail;

  private int steps;

  PartialSchedule(Problem problem) {
    this.problem = problem;
    dag = problem.dag();
    int size = problem.size();
    levels = Paths.longest(dag, problem::duration);
    rankOfTask = Ranks.of(levels);
    taskAtRank = new int[size];
    ready = new ReadyQueue(size);
    running = new ReadyQueue(size);
    starts = new long[size];
    started = new boolean[size];
    waitingFor = new int[size];
    busyInPool = new int[problem.poolCount()];
    trail = new int[2 * size];
    for (int task = 0; task < size; task++) {
      taskAtRank[rankOfTask[task]] = task;
      waitingFor[task] = dag.inDegree(task);
      if (waitingFor[task] == 0) {
        ready.add(rankOfTask[task]);
      }
    }
  }

  int steps() {
    return steps;
  }

  boolean isComplete() {
    return steps == trail.length;
  }

  long end(int task) {
    return starts[task] + problem.duration(task);
  }

  /** How many more tasks of this task's pool could start now. */
  int roomFor(int task) {
    int pool = problem.pool(task);
    return Math.min(problem.k() - running.size(), problem.lanes(pool) - busyInPool[pool]);
  }

  /** The earliest end of a running task, or {@link Long#MAX_VALUE}. */
  long nextEnd() {
    long next = Long.MAX_VALUE;
    for (int task = running.ceiling(0); task < starts.length; task = running.ceiling(task + 1)) {
      next = Math.min(next, end(task));
    }
    return next;
  }

  void start(int task, long now) {
    trail[steps++] = task;
    starts[task] = now;
    started[task] = true;
    ready.remove(rankOfTask[task]);
    running.add(task);
    busyInPool[problem.pool(task)]++;
  }

  /** Ends what ends now, and runs every task of no duration that can: that is never a loss. */
  void moveTo(long now) {
    for (int task = running.ceiling(0); task < starts.length; task = running.ceiling(task + 1)) {
      if (end(task) == now) {
        finish(task);
      }
    }
    for (int before = -1; before != steps; ) {
      before = steps;
      for (int rank = ready.ceiling(0); rank < starts.length; rank = ready.ceiling(rank + 1)) {
        int task = taskAtRank[rank];
        if (problem.duration(task) == 0 && roomFor(task) > 0) {
          start(task, now);
          finish(task);
        }
      }
    }
  }

  void undoTo(int earlierSteps) {
    while (steps > earlierSteps) {
      int step = trail[--steps];
      if (step >= 0) {
        started[step] = false;
        ready.add(rankOfTask[step]);
        running.remove(step);
        busyInPool[problem.pool(step)]--;
      } else {
        unfinish(~step);
      }
    }
  }

  /** A copy of the schedule, once it is complete. */
  Schedule toSchedule(long makespan) {
    Lanes lanes = new Lanes(problem);
    int[] laneOfTask = new int[starts.length];
    for (int step : trail) {
      int task = step >= 0 ? step : ~step;
      int first = lanes.first(problem.pool(task));
      if (step >= 0) {
        laneOfTask[task] = lanes.take(problem.pool(task)) - first;
      } else {
        lanes.release(first + laneOfTask[task]);
      }
    }
    int[] startOrder = Arrays.stream(trail).filter(step -> step >= 0).toArray();
    return new Schedule(problem, starts.clone(), laneOfTask, startOrder, makespan);
  }

  private void finish(int task) {
    trail[steps++] = ~task;
    running.remove(task);
    busyInPool[problem.pool(task)]--;
    for (int i = 0; i < dag.outDegree(task); i++) {
      int successor = dag.successor(task, i);
      if (--waitingFor[successor] == 0) {
        ready.add(rankOfTask[successor]);
      }
    }
  }

  private void unfinish(int task) {
    running.add(task);
    busyInPool[problem.pool(task)]++;
    for (int i = 0; i < dag.outDegree(task); i++) {
      int successor = dag.successor(task, i);
      if (waitingFor[successor]++ == 0) {
        ready.remove(rankOfTask[successor]);
      }
    }
  }
}

package dev.dagspan.core.schedule;

import dev.dagspan.core.graph.Dag;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The paper's list scheduler, extended to durations and pools.
 *
 * <p>It goes in rounds. A round completes every task that has ended, and then starts the dearest
 * ready task whose pool has a free lane, again and again, while fewer than k are in flight. A task
 * of no duration takes a lane too, and completes in the next round, at the same time. No lane idles
 * on purpose. It takes O(m + n log64 n + n log k) steps for n tasks and m edges.
 */
public final class Approx {
  private final Problem problem;
  private final Dag dag;
  private final long[] durations;
  private final Lanes lanes;
  private final InFlight inFlight;
  private final ReadyQueue ready;
  private final @Nullable Parking parking;
  private final int[] waitingFor;
  private final int[] taskAtRank;
  private final int[] taskOnLane;
  private final long[] starts;
  private final int[] laneOfTask;
  private final int[] startOrder;
  private int started;

  /** An instance keeps its arrays from one pass to the next, for searches that make thousands. */
  Approx(Problem problem) {
    this.problem = problem;
    dag = problem.dag();
    durations = problem.durations();
    lanes = new Lanes(problem);
    inFlight = new InFlight(lanes.mostBusy());
    ready = new ReadyQueue(dag.size());
    parking = problem.poolCount() > 1 ? new Parking(problem) : null;
    waitingFor = new int[dag.size()];
    taskAtRank = new int[dag.size()];
    taskOnLane = new int[lanes.count()];
    starts = new long[dag.size()];
    laneOfTask = new int[dag.size()];
    startOrder = new int[dag.size()];
  }

  /**
   * The schedule that these ranks give.
   *
   * @param ranks each task's place in the order of prices, from 0 for the dearest
   */
  public static Schedule schedule(Problem problem, int[] ranks) {
    if (ranks.length != problem.size()) {
      throw new IllegalArgumentException(ranks.length + " ranks for " + problem.size() + " tasks");
    }
    Approx approx = new Approx(problem);
    long makespan = approx.run(ranks);
    return new Schedule(problem, approx.starts, approx.laneOfTask, approx.startOrder, makespan);
  }

  /** Makes one pass, and returns its makespan. */
  long run(int[] ranks) {
    begin(ranks);
    long now = 0;
    fillLanes(now);
    while (inFlight.size() > 0) {
      now = inFlight.nextEnd();
      do {
        complete(inFlight.poll(), ranks);
      } while (inFlight.nextEnd() == now);
      fillLanes(now);
    }
    return now;
  }

  /** Each task's start in the last pass. The next pass overwrites it. */
  long[] starts() {
    return starts;
  }

  /** The tasks in the order in which the last pass started them. The next pass overwrites it. */
  int[] startOrder() {
    return startOrder;
  }

  private void begin(int[] ranks) {
    started = 0;
    Arrays.fill(taskAtRank, -1);
    for (int task = 0; task < ranks.length; task++) {
      int rank = ranks[task];
      if (rank < 0 || rank >= ranks.length || taskAtRank[rank] >= 0) {
        throw new IllegalArgumentException("the rank " + rank + " is repeated or out of range");
      }
      taskAtRank[rank] = task;
      waitingFor[task] = dag.inDegree(task);
      if (waitingFor[task] == 0) {
        ready.add(rank);
      }
    }
    if (parking != null) {
      parking.arrange(taskAtRank);
    }
  }

  private void fillLanes(long now) {
    while (inFlight.size() < lanes.mostBusy() && !ready.isEmpty()) {
      int rank = ready.poll();
      int task = taskAtRank[rank];
      int pool = parking == null ? 0 : problem.pool(task);
      int lane = lanes.take(pool);
      if (parking != null && lane == Lanes.NONE) {
        parking.park(rank);
        continue;
      }
      taskOnLane[lane] = task;
      starts[task] = now;
      laneOfTask[task] = lane - lanes.first(pool);
      startOrder[started++] = task;
      inFlight.add(lane, now + durations[task]);
    }
  }

  private void complete(int lane, int[] ranks) {
    int task = taskOnLane[lane];
    lanes.release(lane);
    if (parking != null) {
      int rank = parking.unpark(problem.pool(task));
      if (rank != Parking.NONE) {
        ready.add(rank);
      }
    }
    int degree = dag.outDegree(task);
    for (int i = 0; i < degree; i++) {
      int successor = dag.successor(task, i);
      if (--waitingFor[successor] == 0) {
        ready.add(ranks[successor]);
      }
    }
  }
}

package dev.dagspan.client;

import dev.dagspan.client.Wait.Reason;
import dev.dagspan.protocol.Mode;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.TaskState;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collection;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the first thing that stands between a task and a worker. */
record Obstacles(RunProgress progress, PlanTable plan, RunSummary run, int openSlot) {
  private static final int NAMED_DEPENDENCIES = 3;

  Wait of(int task, @Nullable Instant retryAt, Collection<PoolStatus> pools, Instant now) {
    String pool = plan.pool(task);
    if (progress.state(task) == TaskState.DISPATCHED) {
      return new Wait(Reason.WORKER, "no worker of pool '" + pool + "' has taken it up");
    }
    int[] open = plan.dependencies(task).filter(i -> !progress.state(i).hasEnded()).toArray();
    if (open.length > 0) {
      return new Wait(Reason.DEPENDENCY, "waits for " + dependencies(open));
    }
    if (retryAt != null && retryAt.isAfter(now)) {
      long seconds = Duration.between(now, retryAt).plusMillis(999).toSeconds();
      return new Wait(Reason.BACKOFF, "backoff: the next attempt is due in " + seconds + " s");
    }
    if (progress.state() == RunState.PAUSED) {
      return new Wait(Reason.RUN_PAUSED, "the run is paused");
    }
    if (run.mode() == Mode.SLOTTED && plan.slot(task) > openSlot) {
      return new Wait(
          Reason.SLOT, "waits for slot " + plan.slot(task) + "; slot " + openSlot + " is open");
    }
    return forLane(pool, pools);
  }

  private Wait forLane(String name, Collection<PoolStatus> pools) {
    PoolStatus pool =
        pools.stream()
            .filter(each -> each.namespace().equals(run.namespace()) && each.pool().equals(name))
            .findFirst()
            .orElse(null);
    if (pool != null && pool.lanes() == 0) {
      return new Wait(Reason.POOL_PAUSED, "pool '" + name + "' is paused: it has 0 lanes");
    }
    int inFlight = progress.count(TaskState.DISPATCHED) + progress.count(TaskState.RUNNING);
    if (run.k() != null && inFlight >= run.k()) {
      return new Wait(Reason.RUN_LIMIT, "the run is at its limit of k = " + run.k());
    }
    if (pool != null && pool.busy() >= pool.lanes()) {
      return new Wait(
          Reason.POOL_FULL,
          "pool '" + name + "' is full: " + pool.busy() + " of " + pool.lanes() + " lanes busy");
    }
    return new Wait(Reason.SCHEDULER, "ready for a lane of pool '" + name + "'");
  }

  private String dependencies(int[] open) {
    String named =
        Arrays.stream(open)
            .limit(NAMED_DEPENDENCIES)
            .mapToObj(task -> "'" + plan.id(task) + "'")
            .collect(Collectors.joining(", "));
    int more = open.length - NAMED_DEPENDENCIES;
    return more > 0 ? named + " and " + more + " more" : named;
  }
}

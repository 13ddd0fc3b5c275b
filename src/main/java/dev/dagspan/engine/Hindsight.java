package dev.dagspan.engine;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.engine.state.Progress;
import dev.dagspan.engine.state.Run;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.RunSummary;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Where the makespan of an ended run went. It walks back from the task that ended last, each time
 * to the dependency that ended last, and divides the time between each two ends.
 */
final class Hindsight {
  private final Deque<Integer> chain = new ArrayDeque<>();
  private final long acceptedAt;

  /** Everything after this is accounted for. */
  private long cursor;

  private long work;
  private long waiting;
  private long retries;
  private long overhead;

  Hindsight(Run run) {
    acceptedAt = run.header.acceptedAt;
    cursor = Math.max(acceptedAt, run.header.endedAt);
    Progress task = lastEnded(run, IntStream.range(0, run.definition.size()), Long.MAX_VALUE);
    Dag dag = run.definition.dag();
    while (task != null) {
      int index = task.task;
      chain.addFirst(index);
      waiting += backTo(task.endedAt);
      boolean ran = task.dispatchedAt != Progress.NOT_YET;
      // After a retry of the run, a dependency may have ended later than this task did.
      Progress before =
          lastEnded(
              run,
              IntStream.range(0, dag.inDegree(index)).map(i -> dag.predecessor(index, i)),
              ran ? task.dispatchedAt : task.endedAt);
      if (ran) {
        work += backTo(Math.max(task.dispatchedAt, task.endedAt - task.workMicros));
        overhead += backTo(task.dispatchedAt);
        retries +=
            backTo(Math.max(task.firstDispatchedAt, before == null ? acceptedAt : before.endedAt));
      }
      task = before;
    }
    waiting += backTo(acceptedAt);
  }

  IntStream criticalChain() {
    return chain.stream().mapToInt(Integer::intValue);
  }

  RunSummary.Breakdown breakdown() {
    return new RunSummary.Breakdown(
        Durations.ofMicros(work),
        Durations.ofMicros(waiting),
        Durations.ofMicros(retries),
        Durations.ofMicros(overhead));
  }

  /** Moves the cursor back, never forward or past the acceptance, and gives the distance. */
  private long backTo(long time) {
    long distance = Math.max(0, cursor - Math.max(time, acceptedAt));
    cursor -= distance;
    return distance;
  }

  private static @Nullable Progress lastEnded(Run run, IntStream tasks, long noLaterThan) {
    return tasks
        .filter(task -> run.state(task).hasEnded())
        .mapToObj(run::progress)
        .filter(task -> task.endedAt <= noLaterThan)
        .reduce((a, b) -> b.endedAt >= a.endedAt ? b : a)
        .orElse(null);
  }
}

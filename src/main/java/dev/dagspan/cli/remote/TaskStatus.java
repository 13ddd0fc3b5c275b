package dev.dagspan.cli.remote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.cli.Terminal;
import dev.dagspan.client.RunProgress;
import dev.dagspan.client.TaskProgress;
import dev.dagspan.client.TaskProgress.Attempt;
import dev.dagspan.client.Wait;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.TaskState;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One task as {@code status} shows it. The components are its JSON. */
record TaskStatus(
    String task,
    TaskState state,
    String pool,
    int slot,
    @Nullable Wait waiting,
    List<Attempt> attempts,
    @Nullable JsonNode output,
    @Nullable String error) {

  static TaskStatus of(RunProgress progress, int index, List<PoolStatus> pools, Instant now) {
    TaskProgress task = progress.task(index);
    return new TaskStatus(
        task.id(),
        task.state(),
        task.plan().pool(),
        task.plan().slot(),
        progress.whyWaiting(index, pools, now).orElse(null),
        task.attempts(),
        task.output(),
        task.error());
  }

  static Table table() {
    return new Table("TASK", "STATE", "POOL", "ATTEMPTS", "TIME", "DETAIL");
  }

  void addTo(Table table, Instant now) {
    Attempt last = attempts.isEmpty() ? null : attempts.get(attempts.size() - 1);
    String detail = "";
    if (waiting != null) {
      detail = waiting.detail() + (error == null ? "" : "; " + RunText.brief(error));
    } else if (error != null) {
      detail = RunText.brief(error);
    } else if (output != null) {
      detail = RunText.brief(output.toString());
    } else if (state == TaskState.RUNNING && last != null && last.worker() != null) {
      detail = "on " + last.worker();
    }
    table.add(task, state, pool, attempts.size(), last == null ? "-" : time(last, now), detail);
  }

  /** Everything about it, with its whole output and error. */
  void printInFull(PrintWriter out, Instant now) {
    out.println(Terminal.safe("task %s: %s, pool %s, slot %d".formatted(task, state, pool, slot)));
    if (waiting != null) {
      out.println(Terminal.safe(waiting.detail()));
    }
    if (!attempts.isEmpty()) {
      Table table =
          new Table("ATTEMPT", "LANE", "DISPATCHED", "TIME", "WORKER", "OUTCOME", "ERROR");
      for (Attempt attempt : attempts) {
        table.add(
            attempt.attempt(),
            attempt.lane(),
            RunText.time(attempt.dispatchedAt()),
            time(attempt, now),
            Objects.requireNonNullElse(attempt.worker(), "-"),
            Objects.requireNonNullElse(attempt.outcome(), "-"),
            attempt.error() == null ? "" : RunText.brief(attempt.error()));
      }
      table.print(out);
    }
    if (output != null) {
      out.println("output: " + Terminal.safe(output.toString()));
    }
    if (error != null) {
      out.println("error: " + Terminal.safeLines(error));
    }
  }

  private static String time(Attempt attempt, Instant now) {
    if (attempt.elapsed() != null) {
      return RunText.length(attempt.elapsed());
    }
    return RunText.length(
        Duration.between(
            Objects.requireNonNullElse(attempt.startedAt(), attempt.dispatchedAt()),
            Objects.requireNonNullElse(attempt.endedAt(), now)));
  }
}

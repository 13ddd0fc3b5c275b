package dev.dagspan.client;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.RunEvent.PlannedTask;
import dev.dagspan.protocol.TaskState;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What has happened to one task. Times are microseconds, which need no objects. */
final class TaskHistory {
  private static final long NEVER = Long.MIN_VALUE;

  private @Nullable Attempt last;
  private byte @Nullable [] output;
  private @Nullable String error;

  /** When the task ended, or when its backoff does: its state tells which. */
  private long settledAt = NEVER;

  void dispatch(int number, int lane, Instant time) {
    last = new Attempt(last, number, lane, micros(time));
  }

  void start(Instant time, @Nullable Duration elapsed, @Nullable String worker) {
    if (last != null) {
      last.begin(time, elapsed == null ? Duration.ZERO : elapsed);
      last.worker = worker;
    }
  }

  /** Ends the attempt in flight, if there is one. */
  void release(Instant time, Enum<?> outcome, @Nullable Duration elapsed, @Nullable String why) {
    if (last == null || last.outcome != null) {
      return;
    }
    last.endedAt = micros(time);
    last.outcome = outcome;
    last.error = why;
    if (elapsed != null) {
      last.elapsed = Durations.micros(elapsed);
      last.begin(time, elapsed);
    }
  }

  void settle(Instant time, byte @Nullable [] output, @Nullable String error) {
    this.settledAt = micros(time);
    this.output = output;
    this.error = error;
  }

  @Nullable Instant settledAt() {
    return instant(settledAt);
  }

  TaskProgress view(PlannedTask plan, TaskState state) {
    List<TaskProgress.Attempt> attempts = new ArrayList<>();
    for (Attempt attempt = last; attempt != null; attempt = attempt.previous) {
      attempts.add(attempt.view());
    }
    Collections.reverse(attempts);
    return new TaskProgress(
        plan,
        state,
        List.copyOf(attempts),
        state.hasEnded() ? settledAt() : null,
        state == TaskState.RETRYING ? settledAt() : null,
        Records.read(output, JsonNode.class).orElse(null),
        state.hasEnded() || state == TaskState.RETRYING ? error : null);
  }

  private static long micros(Instant time) {
    return time.getEpochSecond() * 1_000_000 + time.getNano() / 1_000;
  }

  private static @Nullable Instant instant(long micros) {
    return micros == NEVER ? null : Instant.EPOCH.plus(micros, ChronoUnit.MICROS);
  }

  private static final class Attempt {
    final @Nullable Attempt previous;
    final int number;
    final int lane;
    final long dispatchedAt;
    long startedAt = NEVER;
    long endedAt = NEVER;
    long elapsed = NEVER;
    @Nullable String worker;
    @Nullable Enum<?> outcome;
    @Nullable String error;

    Attempt(@Nullable Attempt previous, int number, int lane, long dispatchedAt) {
      this.previous = previous;
      this.number = number;
      this.lane = lane;
      this.dispatchedAt = dispatchedAt;
    }

    void begin(Instant reportedAt, Duration workedFor) {
      if (startedAt == NEVER) {
        startedAt = Math.max(dispatchedAt, micros(reportedAt) - Durations.micros(workedFor));
      }
    }

    TaskProgress.Attempt view() {
      return new TaskProgress.Attempt(
          number,
          lane,
          Instant.EPOCH.plus(dispatchedAt, ChronoUnit.MICROS),
          instant(startedAt),
          instant(endedAt),
          elapsed == NEVER ? null : Durations.ofMicros(elapsed),
          worker,
          outcome == null ? null : outcome.toString(),
          error);
    }
  }
}

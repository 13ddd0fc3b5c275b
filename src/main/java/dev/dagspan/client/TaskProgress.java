package dev.dagspan.client;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.TaskState;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One task of a run, as it stood when it was asked for.
 *
 * @param plan its entry in the plan, with all of its dependencies
 * @param attempts oldest first
 * @param retryAt when the next attempt may go out, while it is retrying
 * @param error why it ended as it did, or why its last attempt failed
 */
public record TaskProgress(
    RunEvent.PlannedTask plan,
    TaskState state,
    List<Attempt> attempts,
    @Nullable Instant endedAt,
    @Nullable Instant retryAt,
    @Nullable JsonNode output,
    @Nullable String error) {

  public String id() {
    return plan.id();
  }

  /**
   * One dispatch of a task. It holds its lane from {@code dispatchedAt} to {@code endedAt}.
   *
   * @param startedAt when the work began, if a worker said so
   * @param elapsed how long the work took
   * @param outcome once it has ended: a {@link TaskState}, or a {@link RunEvent.Cause} if another
   *     attempt follows, as they stand in JSON
   */
  public record Attempt(
      int attempt,
      int lane,
      Instant dispatchedAt,
      @Nullable Instant startedAt,
      @Nullable Instant endedAt,
      @Nullable Duration elapsed,
      @Nullable String worker,
      @Nullable String outcome,
      @Nullable String error) {}
}

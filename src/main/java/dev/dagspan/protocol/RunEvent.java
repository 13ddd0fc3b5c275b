package dev.dagspan.protocol;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonInclude.Include;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A change of a run or of one of its tasks. A run's events are in order: {@link RunPlanned}, {@link
 * RunAccepted}, whatever happens, {@link RunEnded}. A {@link RunRetried} may open it again.
 *
 * <p>Changes that concern many tasks at once are implied. A task is ready when all of its
 * dependencies have ended; {@link RunEnded} cancels every task that has not ended; {@link
 * RunRetried} makes every task that has not succeeded wait again.
 */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "type", defaultImpl = RunEvent.Unknown.class)
@JsonSubTypes({
  @JsonSubTypes.Type(value = RunEvent.RunPlanned.class, name = "run-planned"),
  @JsonSubTypes.Type(value = RunEvent.RunAccepted.class, name = "run-accepted"),
  @JsonSubTypes.Type(value = RunEvent.RunPaused.class, name = "run-paused"),
  @JsonSubTypes.Type(value = RunEvent.RunResumed.class, name = "run-resumed"),
  @JsonSubTypes.Type(value = RunEvent.RunRetried.class, name = "run-retried"),
  @JsonSubTypes.Type(value = RunEvent.RunEnded.class, name = "run-ended"),
  @JsonSubTypes.Type(value = RunEvent.TaskDispatched.class, name = "task-dispatched"),
  @JsonSubTypes.Type(value = RunEvent.TaskStarted.class, name = "task-started"),
  @JsonSubTypes.Type(value = RunEvent.TaskRetrying.class, name = "task-retrying"),
  @JsonSubTypes.Type(value = RunEvent.TaskEnded.class, name = "task-ended")
})
public interface RunEvent {
  String namespace();

  String run();

  /** By the scheduler's clock. */
  Instant time();

  /**
   * A page of the run's graph and plan, in the order of the definition. The pages are whole when
   * {@link RunAccepted} follows.
   *
   * @param page from 0. Page 0 starts the run afresh: planning starts over after a crash, and an id
   *     may be used again after its retention
   * @param total the run's tasks, over all pages
   * @param lanes the lanes of each pool that it was planned for; on page 0 only
   */
  record RunPlanned(
      String namespace,
      String run,
      Instant time,
      int page,
      int total,
      @Nullable Map<String, Integer> lanes,
      List<PlannedTask> tasks)
      implements RunEvent {}

  /**
   * A task in the plan. One with very many dependencies stands in several entries in a row, each
   * with the next of them.
   *
   * @param index its place in the definition, from 0
   * @param dependsOn the indexes of its dependencies
   * @param trigger absent for the default
   * @param rank its place by price: 0 is the dearest
   * @param start from acceptance, in the plan's unit
   * @param critical whether it is on the chain that decides the plan's makespan
   */
  record PlannedTask(
      int index,
      String id,
      List<Integer> dependsOn,
      String pool,
      @Nullable Trigger trigger,
      int rank,
      int slot,
      int lane,
      BigDecimal start,
      BigDecimal end,
      @JsonInclude(Include.NON_DEFAULT) boolean critical) {}

  /** The run's makespan begins. */
  record RunAccepted(String namespace, String run, Instant time, RunSummary summary)
      implements RunEvent {}

  /** No new attempt is dispatched. */
  record RunPaused(String namespace, String run, Instant time) implements RunEvent {}

  /** Attempts are dispatched again. */
  record RunResumed(String namespace, String run, Instant time) implements RunEvent {}

  /** The run goes on with what did not succeed. Attempts count on from where they were. */
  record RunRetried(String namespace, String run, Instant time) implements RunEvent {}

  /** The run has ended, and holds no lane. */
  record RunEnded(String namespace, String run, Instant time, RunSummary summary)
      implements RunEvent {}

  /** An attempt takes a lane. */
  record TaskDispatched(
      String namespace, String run, Instant time, String task, int attempt, String pool, int lane)
      implements RunEvent {}

  /**
   * A worker's first {@code running} report. A short attempt may end without one.
   *
   * @param elapsed how long before this event the work began
   */
  record TaskStarted(
      String namespace,
      String run,
      Instant time,
      String task,
      int attempt,
      @Nullable Duration elapsed,
      @Nullable String worker)
      implements RunEvent {}

  /**
   * An attempt gives up its lane, and another will follow.
   *
   * @param elapsed the work that went into the attempt, if any began
   * @param retryAt when the task is ready again
   */
  record TaskRetrying(
      String namespace,
      String run,
      Instant time,
      String task,
      int attempt,
      Cause cause,
      @Nullable String error,
      @Nullable Duration elapsed,
      Instant retryAt)
      implements RunEvent {}

  /**
   * A task has ended. If an attempt held a lane, the lane is free.
   *
   * @param attempt the attempt that ends with it; absent if none was in flight
   * @param elapsed the work that went into that attempt, if any began
   */
  record TaskEnded(
      String namespace,
      String run,
      Instant time,
      String task,
      @Nullable Integer attempt,
      TaskState state,
      @Nullable JsonNode output,
      @Nullable String error,
      @Nullable Duration elapsed)
      implements RunEvent {}

  /** An event of a later release. */
  record Unknown(String namespace, String run, Instant time) implements RunEvent {}

  /** Why an attempt ended without its task. */
  enum Cause {
    FAILED,
    TIMED_OUT,
    /** Its lease ran out, or no worker ever took it up. */
    LOST,
    /** Its worker handed it back. */
    RETURNED;

    /** The name as it stands in JSON. */
    @JsonValue
    @Override
    public String toString() {
      return Json.spelling(this);
    }
  }
}

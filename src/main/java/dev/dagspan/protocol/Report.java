package dev.dagspan.protocol;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonInclude.Include;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A worker's word on an attempt. One that is doubled, stale or unknown changes nothing.
 *
 * @param output becomes an input of the task's dependents
 * @param isFinal with {@code failed}: a retry would not help
 * @param elapsed how long the worker has worked on the attempt, which tells the task's duration
 *     apart from its wait for a worker
 * @param worker any name for the worker, shown with the attempt
 * @param early the dispatch's time, from a worker that reads dispatches before their commit. It
 *     keeps the report on a dispatch that was rolled back from counting for its namesake
 */
public record Report(
    String namespace,
    String run,
    String task,
    int attempt,
    Status status,
    @Nullable JsonNode output,
    @Nullable String error,
    @JsonProperty("final") @JsonInclude(Include.NON_DEFAULT) boolean isFinal,
    @Nullable Duration elapsed,
    @Nullable String worker,
    @Nullable Instant early) {

  public Report {
    namespace = namespace == null ? Names.DEFAULT : namespace;
  }

  /** A report on a dispatch that tells only its status. */
  public static Report of(Dispatch dispatch, Status status) {
    return new Report(
        dispatch.namespace(),
        dispatch.run(),
        dispatch.task(),
        dispatch.attempt(),
        status,
        null,
        null,
        false,
        null,
        null,
        null);
  }

  public Report withOutput(@Nullable JsonNode output) {
    return new Report(
        namespace, run, task, attempt, status, output, error, isFinal, elapsed, worker, early);
  }

  public Report withError(@Nullable String error, boolean isFinal) {
    return new Report(
        namespace, run, task, attempt, status, output, error, isFinal, elapsed, worker, early);
  }

  public Report withElapsed(@Nullable Duration elapsed) {
    return new Report(
        namespace, run, task, attempt, status, output, error, isFinal, elapsed, worker, early);
  }

  public Report withWorker(@Nullable String worker) {
    return new Report(
        namespace, run, task, attempt, status, output, error, isFinal, elapsed, worker, early);
  }

  public Report withEarly(@Nullable Instant early) {
    return new Report(
        namespace, run, task, attempt, status, output, error, isFinal, elapsed, worker, early);
  }

  /** What became of the attempt. */
  public enum Status {
    /** Starts or renews the lease. */
    RUNNING,
    SUCCEEDED,
    FAILED,
    /** There was nothing to do; tasks that need this one's success are skipped too. */
    SKIPPED,
    /** The worker hands the attempt back. It goes out again, and uses up no retry. */
    RETURNED;

    /** The name as it stands in JSON. */
    @JsonValue
    @Override
    public String toString() {
      return Json.spelling(this);
    }
  }
}

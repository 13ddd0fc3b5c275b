package dev.dagspan.protocol;

import com.fasterxml.jackson.annotation.JsonValue;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a workflow or a command that carried {@link Topics#REQUEST_HEADER}.
 *
 * @param code why it was refused
 * @param reason why it was refused, or changed nothing
 * @param run the run as it stands afterwards
 * @param pool the pool as it stands afterwards
 */
public record Reply(
    String request,
    Outcome outcome,
    Rejection.@Nullable Code code,
    @Nullable String reason,
    @Nullable RunSummary run,
    @Nullable PoolStatus pool) {

  /** What came of a request. */
  public enum Outcome {
    APPLIED,
    /** It had been done already, as with a workflow that is published again. */
    UNCHANGED,
    REFUSED;

    /** The name as it stands in JSON. */
    @JsonValue
    @Override
    public String toString() {
      return Json.spelling(this);
    }
  }
}

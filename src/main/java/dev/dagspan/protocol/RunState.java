package dev.dagspan.protocol;

import com.fasterxml.jackson.annotation.JsonValue;

/** Where a run stands. Only a retry takes a run out of a state in which it has ended. */
public enum RunState {
  RUNNING,
  /** Attempts in flight go on, and no new one is dispatched. */
  PAUSED,
  /** Every task succeeded or was skipped. */
  SUCCEEDED,
  FAILED,
  CANCELLED;

  public boolean hasEnded() {
    return this != RUNNING && this != PAUSED;
  }

  /** The name as it stands in JSON. */
  @JsonValue
  @Override
  public String toString() {
    return Json.spelling(this);
  }
}

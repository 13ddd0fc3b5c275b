package dev.dagspan.protocol;

import com.fasterxml.jackson.annotation.JsonValue;

/** Where a task stands. */
public enum TaskState {
  /** For its dependencies, or for a lane. */
  WAITING,
  /** It holds a lane, and no worker has reported on it yet. */
  DISPATCHED,
  RUNNING,
  /** An attempt failed, and the next waits out its backoff. It holds no lane. */
  RETRYING,
  SUCCEEDED,
  FAILED,
  SKIPPED,
  /** It needed the success of a task that failed. */
  UPSTREAM_FAILED,
  /** The run ended first. */
  CANCELLED;

  public boolean hasEnded() {
    return switch (this) {
      case WAITING, DISPATCHED, RUNNING, RETRYING -> false;
      case SUCCEEDED, FAILED, SKIPPED, UPSTREAM_FAILED, CANCELLED -> true;
    };
  }

  public boolean holdsLane() {
    return this == DISPATCHED || this == RUNNING;
  }

  /** The name as it stands in JSON. */
  @JsonValue
  @Override
  public String toString() {
    return Json.spelling(this);
  }
}

package dev.dagspan.client;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/**
 * Why no worker is working on a task.
 *
 * @param detail the same for people, with names and numbers; its wording may change
 */
public record Wait(Reason reason, String detail) {

  /** What is in the way. Where several things are, it is the first of these. */
  public enum Reason {
    /** The task is dispatched, and no worker has taken it up. */
    WORKER,
    /** A dependency has not ended. */
    DEPENDENCY,
    /** The wait before a retry is not over. */
    BACKOFF,
    RUN_PAUSED,
    /** In slotted mode, an earlier slot has not ended. */
    SLOT,
    /** The pool has 0 lanes. */
    POOL_PAUSED,
    /** The run has its k tasks in flight. */
    RUN_LIMIT,
    POOL_FULL,
    /** Nothing that can be seen: the dispatch is on its way, or no scheduler is running. */
    SCHEDULER;

    /** The name as it stands in JSON. */
    @JsonValue
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }
}

package dev.dagspan.engine.simulation;

/** A broken invariant. */
final class Violation extends AssertionError {
  private static final long serialVersionUID = 1;

  enum Invariant {
    /** Every workflow is accepted, and every accepted run ends. */
    RUNS_END,
    /** A task runs, or is passed over, only as its dependencies, its slot and its run allow. */
    DEPENDENCIES_FIRST,
    /** A task's attempts count up from 1, one at a time, and within its retries. */
    DISPATCHED_ONCE,
    /** A lane holds one attempt, a pool no more than its lanes, and a run no more than k. */
    WITHIN_LANES,
    /** A result for an attempt in flight takes effect, and no other does. */
    RESULTS_COUNT_ONCE,
    /** No lane is free while a task that may use it is ready. */
    NO_IDLE_LANE,
    /** A summary agrees with the events. */
    TRUE_SUMMARIES,
    /** Once retention is over, the store holds nothing of any run. */
    NOTHING_LEFT
  }

  Violation(Invariant invariant, Object detail) {
    super(invariant + ": " + detail);
  }

  static void check(boolean holds, Invariant invariant, Object detail) {
    if (!holds) {
      throw new Violation(invariant, detail);
    }
  }
}

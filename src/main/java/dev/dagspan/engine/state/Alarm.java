package dev.dagspan.engine.state;

/** Something to do at a time. {@link Alarms} sets it. */
public final class Alarm {
  /** The time of an alarm that is not set. */
  public static final long NEVER = Long.MAX_VALUE;

  final Runnable action;
  long due = NEVER;
  long order;
  int heapIndex = -1;

  public Alarm(Runnable action) {
    this.action = action;
  }

  public long due() {
    return due;
  }

  boolean isBefore(Alarm other) {
    return due != other.due ? due < other.due : order < other.order;
  }
}

package dev.dagspan.engine.state;

import dev.dagspan.engine.store.Decoder;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.protocol.TaskState;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How far one task has come. It is the only thing that a dispatch or a completion stores, besides
 * an output. Times are microseconds since 1970.
 *
 * <pre>
 * from                to                        when
 * waiting             dispatched                it gets a lane
 * waiting             skipped, upstream-failed  its trigger rule says no
 * waiting             failed                    its inputs are too large to send
 * dispatched          running                   a worker first reports "running"
 * dispatched, running succeeded, skipped        its worker says so
 * dispatched, running retrying                  it fails, is lost or is handed back, and may go again
 * dispatched, running failed                    likewise, and may not
 * dispatched, running cancelled                 the run ends first
 * retrying            waiting                   its backoff is over
 * any but succeeded   waiting                   the run is retried
 * </pre>
 */
public final class Progress {
  /** Stands for a time that has not come. */
  public static final long NOT_YET = -1;

  private static final List<TaskState> STATES =
      List.of(
          TaskState.WAITING,
          TaskState.DISPATCHED,
          TaskState.RUNNING,
          TaskState.RETRYING,
          TaskState.SUCCEEDED,
          TaskState.FAILED,
          TaskState.SKIPPED,
          TaskState.UPSTREAM_FAILED,
          TaskState.CANCELLED);

  public final int task;

  /** Changed through {@link Run#move}, which keeps the counts. */
  TaskState state = TaskState.WAITING;

  /** The {@link RunHeader#round} in which it last changed. */
  int round;

  public int attempt;
  public int failures;
  public int losses;
  public int lane;
  public int outputBytes;
  public long firstDispatchedAt = NOT_YET;
  public long dispatchedAt = NOT_YET;
  public long startedAt = NOT_YET;

  /** When it ended, or when its backoff will. */
  public long endedAt = NOT_YET;

  /** How long its last attempt was worked on. */
  public long workMicros;

  /** Its deadline while it holds a lane, or the end of its backoff. Not stored. */
  public @Nullable Alarm alarm;

  Progress(int task) {
    this.task = task;
  }

  public TaskState state() {
    return state;
  }

  /** Times are stored from the run's acceptance, which takes fewer bytes. */
  void encode(Encoder out, RunHeader header) {
    out.choice(state, STATES).number(round).number(attempt);
    out.number(failures).number(losses).number(lane).number(outputBytes).number(workMicros);
    for (long time : new long[] {firstDispatchedAt, dispatchedAt, startedAt, endedAt}) {
      out.flag(time != NOT_YET);
      if (time != NOT_YET) {
        out.number(time - header.acceptedAt);
      }
    }
  }

  /**
   * Reads a task as it stands in the run's present round. A retry thus writes one header, however
   * many tasks it makes wait again.
   */
  static Progress decode(int task, Decoder in, RunHeader header) {
    Progress progress = new Progress(task);
    progress.state = in.choice(STATES);
    progress.round = in.integer();
    progress.attempt = in.integer();
    progress.failures = in.integer();
    progress.losses = in.integer();
    progress.lane = in.integer();
    progress.outputBytes = in.integer();
    progress.workMicros = in.number();
    progress.firstDispatchedAt = decodeTime(in, header);
    progress.dispatchedAt = decodeTime(in, header);
    progress.startedAt = decodeTime(in, header);
    progress.endedAt = decodeTime(in, header);
    if (progress.round < header.round && progress.state != TaskState.SUCCEEDED) {
      progress.state = TaskState.WAITING;
      progress.failures = 0;
      progress.losses = 0;
      progress.outputBytes = 0;
      progress.workMicros = 0;
      progress.dispatchedAt = NOT_YET;
    }
    return progress;
  }

  private static long decodeTime(Decoder in, RunHeader header) {
    return in.flag() ? header.acceptedAt + in.number() : NOT_YET;
  }
}

package dev.dagspan.engine;

import dev.dagspan.engine.definition.Definition;
import dev.dagspan.engine.definition.TaskPolicy;
import dev.dagspan.engine.state.Alarm;
import dev.dagspan.engine.state.Pool;
import dev.dagspan.engine.state.Progress;
import dev.dagspan.engine.state.Run;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.Report;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.TaskState;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What becomes of an attempt in flight: its reports, its lease and timeout, and the next try. */
final class Attempts {
  private final Context context;
  private final Tasks tasks;
  private final Runs runs;
  private final long leaseMicros;

  Attempts(Context context, Tasks tasks, Runs runs) {
    this.context = context;
    this.tasks = tasks;
    this.runs = runs;
    this.leaseMicros = Durations.micros(context.settings.lease());
  }

  /** Applies a report, unless it is on anything but an attempt in flight. */
  void report(Report report) {
    Run run = context.activeRun(report.namespace(), report.run());
    Progress task = run == null ? null : run.inFlight(report.task());
    if (run == null || task == null || task.attempt != report.attempt()) {
      return;
    }
    if (report.early() != null && !report.early().equals(Context.instantOf(task.dispatchedAt))) {
      // It is on a dispatch that was rolled back, whose inputs may have been others.
      return;
    }
    if (report.status() != Report.Status.RUNNING) {
      measure(task, report.elapsed());
    }
    String error = report.error() == null ? null : Limits.shorten(report.error());
    switch (report.status()) {
      case RUNNING -> renew(run, task, report);
      case SUCCEEDED -> runs.endTask(run, task, TaskState.SUCCEEDED, report.output(), null);
      case SKIPPED -> runs.endTask(run, task, TaskState.SKIPPED, null, error);
      case FAILED -> fail(run, task, RunEvent.Cause.FAILED, error, report.isFinal());
      case RETURNED -> tryAgain(run, task, RunEvent.Cause.RETURNED, error, 0);
    }
  }

  /** Sets the deadline of an attempt that has just been dispatched, reported on or restored. */
  void watch(Run run, Progress task) {
    if (task.alarm == null) {
      task.alarm = new Alarm(() -> expire(run, task));
    }
    long silenceEndsAt =
        task.state() == TaskState.RUNNING
            ? context.now() + leaseMicros
            : task.dispatchedAt + Durations.micros(Limits.UNANSWERED);
    context.deadlines.set(task.alarm, Math.min(silenceEndsAt, timesOutAt(run, task)));
  }

  /** Heartbeats are not stored, so every restored lease starts in full. */
  void restore(Run run) {
    for (int index = 0; index < run.definition.size(); index++) {
      if (run.state(index).holdsLane()) {
        watch(run, run.progress(index));
      } else if (run.state(index) == TaskState.RETRYING) {
        backOff(run, run.progress(index));
      }
    }
  }

  /** Sends again what no worker had taken up when a pool's topic was deleted. */
  void resendUnanswered(Run run, Pool pool) {
    for (Progress task : run.inFlight()) {
      if (task.state() == TaskState.DISPATCHED && run.poolOf(task.task) == pool) {
        String reason = "the pool's topic was deleted";
        tasks.withdraw(run, task, reason);
        tryAgain(run, task, RunEvent.Cause.LOST, reason, 0);
      }
    }
  }

  private void renew(Run run, Progress task, Report report) {
    if (task.state() == TaskState.DISPATCHED) {
      long elapsed = report.elapsed() == null ? 0 : plausible(task, report.elapsed());
      task.startedAt = context.now() - elapsed;
      tasks.move(run, task, TaskState.RUNNING);
      context.effects.event(
          new RunEvent.TaskStarted(
              run.header.namespace,
              run.header.run,
              context.instant(),
              report.task(),
              task.attempt,
              Durations.ofMicros(elapsed),
              report.worker()));
    }
    watch(run, task);
  }

  /** The worker's own figure is best. Without one, the wait for a worker is left out if known. */
  private void measure(Progress task, @Nullable Duration reported) {
    if (reported != null) {
      task.workMicros = plausible(task, reported);
    } else {
      task.workMicros = context.since(Math.max(task.dispatchedAt, task.startedAt));
    }
    task.startedAt = context.now() - task.workMicros;
  }

  private long plausible(Progress task, Duration reported) {
    return Math.min(Durations.micros(reported), context.since(task.dispatchedAt));
  }

  /** The timeout counts from the dispatch, for workers that never say when they start. */
  private static long timesOutAt(Run run, Progress task) {
    long timeout = run.definition.policy(task.task).timeoutMicros();
    return timeout == Definition.NONE
        ? Alarm.NEVER
        : Math.max(task.dispatchedAt, task.startedAt) + timeout;
  }

  private void expire(Run run, Progress task) {
    if (timesOutAt(run, task) <= context.now()) {
      String error = "timed out after " + seconds(run.definition.policy(task.task).timeoutMicros());
      tasks.withdraw(run, task, error);
      fail(run, task, RunEvent.Cause.TIMED_OUT, error, false);
      return;
    }
    String error =
        task.state() == TaskState.RUNNING
            ? "its worker was silent for the lease of " + seconds(leaseMicros)
            : "no worker answered within " + Limits.UNANSWERED.toHours() + " hours";
    tasks.withdraw(run, task, error);
    if (++task.losses < Limits.LOST_ATTEMPTS) {
      tryAgain(run, task, RunEvent.Cause.LOST, error, 0);
    } else {
      String last = "the limit of " + Limits.LOST_ATTEMPTS + " lost attempts is reached: " + error;
      runs.endTask(run, task, TaskState.FAILED, null, last);
    }
  }

  private void fail(
      Run run, Progress task, RunEvent.Cause cause, @Nullable String error, boolean isFinal) {
    TaskPolicy policy = run.definition.policy(task.task);
    if (++task.failures > policy.retries() || isFinal) {
      runs.endTask(run, task, TaskState.FAILED, null, error);
    } else {
      tryAgain(run, task, cause, error, policy.backoffAfter(task.failures));
    }
  }

  private void tryAgain(
      Run run, Progress task, RunEvent.Cause cause, @Nullable String error, long backoffMicros) {
    tasks.clearAlarm(task);
    task.endedAt = context.now() + backoffMicros;
    run.outlook.disturbed = true;
    tasks.move(run, task, backoffMicros == 0 ? TaskState.WAITING : TaskState.RETRYING);
    if (backoffMicros > 0) {
      backOff(run, task);
    }
    context.effects.event(
        new RunEvent.TaskRetrying(
            run.header.namespace,
            run.header.run,
            context.instant(),
            run.definition.id(task.task),
            task.attempt,
            cause,
            error,
            Tasks.elapsed(task),
            Context.instantOf(task.endedAt)));
  }

  private void backOff(Run run, Progress task) {
    task.alarm =
        new Alarm(
            () -> {
              task.alarm = null;
              tasks.move(run, task, TaskState.WAITING);
            });
    context.alarms.set(task.alarm, task.endedAt);
  }

  static String seconds(long micros) {
    return Durations.seconds(Durations.ofMicros(micros)).toPlainString() + " s";
  }
}

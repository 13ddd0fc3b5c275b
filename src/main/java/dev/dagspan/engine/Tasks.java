package dev.dagspan.engine;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.engine.state.Progress;
import dev.dagspan.engine.state.Run;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.engine.store.Keys;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.TaskState;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Makes a change of a task known: to its run, to the store, and to whoever reads the topics. */
final class Tasks {
  private final Context context;
  private final Summaries summaries;

  Tasks(Context context, Summaries summaries) {
    this.context = context;
    this.summaries = summaries;
  }

  /** The one place where a task's progress changes. */
  void move(Run run, Progress task, TaskState next) {
    run.move(task, next);
    context.pages.changed(run, task.task);
    summaries.changed(run);
  }

  /** Ends a task, and the attempt that it has in flight, if any. */
  void end(
      Run run, Progress task, TaskState state, @Nullable JsonNode output, @Nullable String error) {
    boolean inFlight = task.state().holdsLane();
    Duration elapsed = inFlight ? elapsed(task) : null;
    clearAlarm(task);
    if (output != null) {
      byte[] json = Json.write(output);
      task.outputBytes = json.length;
      context.store.put(
          Keys.output(run.header.serial, task.task), new Encoder().bytes(json).finish());
    }
    task.endedAt = context.now();
    move(run, task, state);
    context.effects.event(
        new RunEvent.TaskEnded(
            run.header.namespace,
            run.header.run,
            context.instant(),
            run.definition.id(task.task),
            inFlight ? task.attempt : null,
            state,
            output,
            error,
            elapsed));
  }

  /** Tells the workers to stop an attempt. It goes out before the next dispatch on its lane. */
  void withdraw(Run run, Progress task, String reason) {
    task.workMicros = task.startedAt == Progress.NOT_YET ? 0 : context.since(task.startedAt);
    context.effects.dispatch(
        new Dispatch(
            Dispatch.Type.CANCEL,
            run.header.namespace,
            run.header.run,
            run.definition.id(task.task),
            task.attempt,
            run.poolOf(task.task).name,
            task.lane,
            run.plan.slot(task.task),
            context.instant(),
            null,
            null,
            null,
            null,
            null,
            Map.of(),
            Map.of(),
            reason));
  }

  void clearAlarm(Progress task) {
    (task.state().holdsLane() ? context.deadlines : context.alarms).cancel(task.alarm);
    task.alarm = null;
  }

  /** The work that went into an attempt that is over, if any began. */
  static @Nullable Duration elapsed(Progress task) {
    return task.startedAt == Progress.NOT_YET ? null : Durations.ofMicros(task.workMicros);
  }
}

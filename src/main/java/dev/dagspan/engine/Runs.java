package dev.dagspan.engine;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.engine.definition.Definition;
import dev.dagspan.engine.state.Alarm;
import dev.dagspan.engine.state.Namespace;
import dev.dagspan.engine.state.Progress;
import dev.dagspan.engine.state.Run;
import dev.dagspan.engine.state.RunHeader;
import dev.dagspan.engine.state.RunPlan;
import dev.dagspan.engine.store.Chunks;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.engine.store.Keys;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.TaskState;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A run's life from its acceptance: what follows from a task's end, and how the run ends. */
final class Runs {
  private final Context context;
  private final Tasks tasks;
  private final Summaries summaries;
  private final Retention retention;
  private final Capacity capacity;

  Runs(Context context, Tasks tasks, Summaries summaries, Retention retention, Capacity capacity) {
    this.context = context;
    this.tasks = tasks;
    this.summaries = summaries;
    this.retention = retention;
    this.capacity = capacity;
  }

  /** Puts an accepted run in line for its pools' lanes. */
  Run open(RunHeader header, Definition definition, RunPlan plan, List<Progress> stored) {
    Namespace namespace = context.namespace(header.namespace);
    Run run = new Run(header, namespace, definition, plan, stored);
    namespace.runs.put(header.run, run);
    summaries.watch(run);
    long timeout = definition.options().timeoutMicros();
    if (timeout != Definition.NONE) {
      String error = "the run timed out after " + Attempts.seconds(timeout);
      run.deadline = new Alarm(() -> end(run, RunState.FAILED, error));
      context.deadlines.set(run.deadline, header.roundStartedAt + timeout);
    }
    if (run.hasRefused() || run.allEnded()) {
      context.chores.add(() -> settleOne(run));
    }
    return run;
  }

  Run restore(RunHeader header) {
    return load(header, definitionOf(header));
  }

  /** Opens an ended run again, or gives the reason why there is no room for it. */
  @Nullable String retry(RunHeader header) {
    Definition definition = definitionOf(header);
    String full =
        capacity.whyFull(context.namespace(header.namespace), definition, header.definitionBytes);
    if (full != null) {
      return full;
    }
    long endedAt = header.endedAt;
    header.state = RunState.RUNNING;
    header.round++;
    header.roundStartedAt = context.now();
    header.endedAt = Progress.NOT_YET;
    header.error = null;
    // Reading comes before its writes, so that a large run is seldom read with a transaction open.
    Run run = load(header, definition);
    retention.keep(header.serial, endedAt);
    header.save(context.store);
    context.store.put(Keys.active(header.serial), new Encoder().finish());
    context.effects.event(new RunEvent.RunRetried(header.namespace, header.run, context.instant()));
    summaries.publish(run);
    return null;
  }

  void setPaused(Run run, boolean paused) {
    RunHeader header = run.header;
    header.state = paused ? RunState.PAUSED : RunState.RUNNING;
    header.save(context.store);
    run.updateClaims();
    context.effects.event(
        paused
            ? new RunEvent.RunPaused(header.namespace, header.run, context.instant())
            : new RunEvent.RunResumed(header.namespace, header.run, context.instant()));
    run.outlook.estimatedEnd = Progress.NOT_YET;
    summaries.publish(run);
    summaries.changed(run);
  }

  /** Ends a task, and then the run if that was its last, or a failure under {@code failFast}. */
  void endTask(
      Run run, Progress task, TaskState state, @Nullable JsonNode output, @Nullable String error) {
    boolean wasSettling = run.hasRefused();
    tasks.end(run, task, state, output, error);
    if (state == TaskState.FAILED && run.header.error == null) {
      String cause = error == null ? "" : ": " + error;
      run.header.error =
          Limits.shorten("task '" + run.definition.id(task.task) + "' failed" + cause);
      run.header.save(context.store);
    }
    if (run.allEnded() || (state == TaskState.FAILED && run.definition.options().failFast())) {
      finish(run);
    } else if (run.hasRefused() && !wasSettling) {
      context.chores.add(() -> settleOne(run));
    }
  }

  /** Ends a run: what is in flight is withdrawn, and all else that has not ended is cancelled. */
  void end(Run run, RunState state, @Nullable String error) {
    RunHeader header = run.header;
    header.state = state;
    header.error = error;
    header.endedAt = context.now();
    String reason = state == RunState.CANCELLED ? "the run was cancelled" : "the run failed";
    for (Progress task : run.inFlight()) {
      tasks.withdraw(run, task, reason);
      tasks.end(run, task, TaskState.CANCELLED, null, null);
    }
    for (int task = 0; run.count(TaskState.RETRYING) > 0 && task < run.definition.size(); task++) {
      if (run.state(task) == TaskState.RETRYING) {
        tasks.clearAlarm(run.progress(task));
      }
    }
    context.deadlines.cancel(run.deadline);
    run.leavePools();
    run.namespace.runs.remove(header.run);
    capacity.release(run.namespace, run.definition, header.definitionBytes);
    run.namespace.histories.learn(run.definition, run.observedMicros(header.round), context.now());

    RunSummary summary = summaries.close(run);
    header.save(context.store);
    context.store.delete(Keys.active(header.serial));
    retention.ended(header);
    context.effects.event(
        new RunEvent.RunEnded(header.namespace, header.run, context.instant(), summary));
  }

  Definition definitionOf(RunHeader header) {
    return Definition.decode(Chunks.read(context.store, Keys.definition(header.serial)));
  }

  private Run load(RunHeader header, Definition definition) {
    RunPlan plan = new RunPlan(Chunks.read(context.store, Keys.plan(header.serial)));
    List<Progress> stored = context.pages.load(header);
    capacity.reserve(context.namespace(header.namespace), definition, header.definitionBytes);
    Run run = open(header, definition, plan, stored);
    summaries.disturbed(run);
    return run;
  }

  /** One failure can hold back a million tasks, so they are ended as a chore. */
  private boolean settleOne(Run run) {
    Progress task = run.header.state.hasEnded() ? null : run.pollRefused();
    if (task != null) {
      tasks.end(run, task, requireNonNull(run.refusal(task.task)), null, null);
    }
    if (run.allEnded() && !run.header.state.hasEnded()) {
      finish(run);
    }
    return run.header.state.hasEnded() || !run.hasRefused();
  }

  private void finish(Run run) {
    end(
        run,
        run.count(TaskState.FAILED) > 0 ? RunState.FAILED : RunState.SUCCEEDED,
        run.header.error);
  }
}

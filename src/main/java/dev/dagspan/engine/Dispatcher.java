package dev.dagspan.engine;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.core.graph.Dag;
import dev.dagspan.engine.definition.Definition;
import dev.dagspan.engine.state.Claim;
import dev.dagspan.engine.state.Progress;
import dev.dagspan.engine.state.Run;
import dev.dagspan.engine.store.Decoder;
import dev.dagspan.engine.store.Keys;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.TaskState;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The loop of the paper's Approx, live: a free lane takes the dearest ready task. */
final class Dispatcher {
  /** The bytes of a dispatch that cost as much as a task's change does. */
  private static final int BYTES_PER_COST = 2_048;

  private final Context context;
  private final Pools pools;
  private final Tasks tasks;
  private final Attempts attempts;
  private final Runs runs;

  Dispatcher(Context context, Pools pools, Tasks tasks, Attempts attempts, Runs runs) {
    this.context = context;
    this.pools = pools;
    this.tasks = tasks;
    this.attempts = attempts;
    this.runs = runs;
  }

  /** Gives one free lane away, or answers false if no task can use one. */
  boolean dispatchNext() {
    Claim claim = pools.nextClaim();
    if (claim == null) {
      return false;
    }
    Run run = claim.run;
    Progress task = run.pollDearest(claim);
    List<Progress> sources = dependenciesWithOutput(run, task.task);
    long bytes = run.definition.dispatchBytes(task.task);
    for (Progress source : sources) {
      // The id, its quotes, a colon and a comma.
      bytes += source.outputBytes + Json.write(run.definition.id(source.task)).length + 2;
    }
    if (bytes > Limits.INPUTS_BYTES) {
      String error =
          "its inputs are %d bytes, past the limit of %d: pass large results by reference"
              .formatted(bytes, Limits.INPUTS_BYTES);
      runs.endTask(run, task, TaskState.FAILED, null, error);
    } else {
      context.budget -= (int) (bytes / BYTES_PER_COST);
      dispatch(run, task, inputs(run, sources));
    }
    return true;
  }

  private void dispatch(Run run, Progress task, Map<String, JsonNode> inputs) {
    task.attempt++;
    task.dispatchedAt = context.now();
    task.startedAt = Progress.NOT_YET;
    task.endedAt = Progress.NOT_YET;
    if (task.firstDispatchedAt == Progress.NOT_YET) {
      task.firstDispatchedAt = context.now();
    }
    tasks.move(run, task, TaskState.DISPATCHED);
    attempts.watch(run, task);

    Definition definition = run.definition;
    String id = definition.id(task.task);
    String pool = run.poolOf(task.task).name;
    context.effects.dispatch(
        new Dispatch(
            Dispatch.Type.DISPATCH,
            run.header.namespace,
            run.header.run,
            id,
            task.attempt,
            pool,
            task.lane,
            run.plan.slot(task.task),
            context.instant(),
            ifGiven(definition.typedMicros(task.task)),
            ifGiven(definition.policy(task.task).timeoutMicros()),
            context.settings.lease(),
            definition.command(task.task),
            definition.payload(task.task),
            definition.options().params(),
            inputs,
            null));
    context.effects.event(
        new RunEvent.TaskDispatched(
            run.header.namespace,
            run.header.run,
            context.instant(),
            id,
            task.attempt,
            pool,
            task.lane));
  }

  private static List<Progress> dependenciesWithOutput(Run run, int task) {
    if (!run.hasOutputs()) {
      return List.of();
    }
    List<Progress> sources = new ArrayList<>();
    Dag dag = run.definition.dag();
    for (int i = 0; i < dag.inDegree(task); i++) {
      Progress dependency = run.progress(dag.predecessor(task, i));
      if (dependency.outputBytes > 0) {
        sources.add(dependency);
      }
    }
    return sources;
  }

  private Map<String, JsonNode> inputs(Run run, List<Progress> sources) {
    if (sources.isEmpty()) {
      return Map.of();
    }
    Map<String, JsonNode> inputs = new LinkedHashMap<>();
    for (Progress source : sources) {
      byte[] stored = context.store.require(Keys.output(run.header.serial, source.task));
      inputs.put(
          run.definition.id(source.task), Json.read(new Decoder(stored).bytes(), JsonNode.class));
    }
    context.budget -= sources.size();
    return inputs;
  }

  private static @Nullable Duration ifGiven(long micros) {
    return micros == Definition.NONE ? null : Durations.ofMicros(micros);
  }
}

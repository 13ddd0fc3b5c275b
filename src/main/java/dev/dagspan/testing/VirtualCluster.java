package dev.dagspan.testing;

import dev.dagspan.client.RefusedException;
import dev.dagspan.client.RunProgress;
import dev.dagspan.engine.Effects;
import dev.dagspan.engine.Engine;
import dev.dagspan.engine.EngineSettings;
import dev.dagspan.engine.Input;
import dev.dagspan.engine.Job;
import dev.dagspan.engine.definition.Definition;
import dev.dagspan.engine.state.Alarm;
import dev.dagspan.engine.state.Origin;
import dev.dagspan.engine.store.MemoryStore;
import dev.dagspan.format.Records;
import dev.dagspan.protocol.Command;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.Rejection;
import dev.dagspan.protocol.Reply;
import dev.dagspan.protocol.Report;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.worker.Outcome;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** An engine with its topics and workers in memory, for one run. Times are microseconds. */
final class VirtualCluster implements Effects {
  private static final Instant START = Instant.parse("2000-01-01T00:00:00Z");
  private static final Origin ORIGIN = new Origin(new Rejection.Source("test", 0, 0), null);

  /** Longer than any task, since these workers never die. */
  private static final Duration LEASE = Limits.DURATION.plusDays(1);

  private final Map<String, WorkflowTester.Pool> pools;
  private final Engine engine;
  private final RunProgress progress = new RunProgress(Long.MAX_VALUE);
  private final List<Dispatch> dispatches = new ArrayList<>();
  private final Queue<Dispatch> unhandled = new ArrayDeque<>();
  private final Queue<Arrival> arrivals =
      new PriorityQueue<>(
          Comparator.comparingLong(Arrival::time).thenComparingLong(Arrival::order));
  private long now = START.toEpochMilli() * 1_000;
  private long order;
  private @Nullable Rejection rejection;

  private record Arrival(long time, long order, Input input) {}

  VirtualCluster(Map<String, WorkflowTester.Pool> pools) {
    this.pools = pools;
    EngineSettings settings =
        new EngineSettings(
            LEASE,
            EngineSettings.DEFAULT_RETENTION,
            Runtime.getRuntime().maxMemory(),
            Records::workflow);
    this.engine = new Engine(new MemoryStore(), this, settings, now);
  }

  TestRun run(Workflow workflow) {
    String namespace = workflow.namespaceOrDefault();
    pools.forEach(
        (name, pool) ->
            arrive(
                now, new Input.Commanded(Command.setPool(namespace, name, pool.lanes()), ORIGIN)));
    while (!arrivals.isEmpty()) {
      step();
    }
    arrive(now, new Input.Submitted(Definition.of(workflow, "test").encode(), ORIGIN));
    while (!progress.state().hasEnded()) {
      step();
    }
    return new TestRun(progress, dispatches);
  }

  private void step() {
    long next = Math.min(engine.nextDue(), engine.nextDeadline());
    next = arrivals.isEmpty() ? next : Math.min(next, arrivals.element().time());
    if (next == Alarm.NEVER) {
      throw new IllegalStateException("the run has not ended, and nothing is left to happen");
    }
    now = Math.max(now, next);
    while (!arrivals.isEmpty() && arrivals.element().time() <= now) {
      engine.handle(arrivals.remove().input(), now);
    }
    engine.advance(now, now);
    if (rejection != null) {
      throw new RefusedException(rejection.code(), rejection.reason());
    }
    while (!unhandled.isEmpty()) {
      work(unhandled.remove());
    }
  }

  /** The messages pass through their JSON, so that handlers see what they would in production. */
  private void work(Dispatch sent) {
    Dispatch dispatch = Json.read(Json.write(sent), Dispatch.class);
    dispatches.add(dispatch);
    Duration duration = Objects.requireNonNullElse(dispatch.duration(), Duration.ZERO);
    Outcome outcome =
        Outcome.of(Objects.requireNonNull(pools.get(dispatch.pool())).handler(), dispatch);
    Report result = Records.report(Json.write(outcome.toReport(dispatch).withElapsed(duration)));
    arrive(now, new Input.Reported(Report.of(dispatch, Report.Status.RUNNING)));
    arrive(now + Durations.micros(duration), new Input.Reported(result));
  }

  private void arrive(long time, Input input) {
    arrivals.add(new Arrival(time, order++, input));
  }

  @Override
  public void dispatch(Dispatch dispatch) {
    // A withdrawn attempt's report still arrives, and the engine ignores it as stale.
    if (dispatch.type() == Dispatch.Type.DISPATCH) {
      unhandled.add(dispatch);
    }
  }

  @Override
  public void event(RunEvent event) {
    progress.apply(event);
  }

  @Override
  public void rejection(Rejection refused) {
    rejection = refused;
  }

  @Override
  public void keepTopic(String namespace, String pool) {
    arrive(now, new Input.TopicChecked(namespace, pool, pool, null));
  }

  @Override
  public void compute(Job<?> job) {
    job.compute();
    arrive(now, new Input.JobDone(job));
  }

  @Override
  public void summary(RunSummary summary) {}

  @Override
  public void forget(String namespace, String run) {}

  @Override
  public void pool(PoolStatus status) {}

  @Override
  public void reply(Reply reply) {}

  @Override
  public void dropTopic(String namespace, String pool) {}
}

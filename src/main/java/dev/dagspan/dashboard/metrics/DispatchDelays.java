package dev.dagspan.dashboard.metrics;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;

/**
 * Measures how long an attempt holds its lane without being worked on: from its dispatch to its
 * first report, less the work that the report tells of. Only the scheduler's clock is compared.
 */
final class DispatchDelays {
  private static final int MOST_ATTEMPTS = 20_000;
  private static final int MOST_POOLS = 500;
  private static final Duration[] BUCKETS =
      LongStream.of(2, 5, 10, 25, 50, 100, 250, 1_000, 5_000, 30_000, 300_000)
          .mapToObj(Duration::ofMillis)
          .toArray(Duration[]::new);

  private record Attempt(String namespace, String run, String task, int number) {}

  private record Dispatched(String pool, Instant time) {}

  private record Pool(String namespace, String pool) {}

  private final MeterRegistry registry;
  private final Map<Attempt, Dispatched> unanswered = new LinkedHashMap<>();
  private final Map<Pool, Timer> timers = new HashMap<>();

  DispatchDelays(MeterRegistry registry) {
    this.registry = registry;
  }

  void dispatched(EventHead event) {
    unanswered.put(attemptOf(event), new Dispatched(event.pool, event.time));
    if (unanswered.size() > MOST_ATTEMPTS) {
      unanswered.remove(unanswered.keySet().iterator().next());
    }
  }

  /** A worker has said that it is at work. */
  void started(EventHead event) {
    answered(event, Double.isNaN(event.elapsedSeconds) ? 0 : event.elapsedSeconds);
  }

  /** An attempt is over. Unless it tells how long it worked, its delay stays unknown. */
  void ended(EventHead event) {
    answered(event, event.elapsedSeconds);
  }

  private void answered(EventHead event, double workSeconds) {
    Dispatched dispatched = unanswered.remove(attemptOf(event));
    if (dispatched == null || Double.isNaN(workSeconds)) {
      return;
    }
    long heldNanos = Duration.between(dispatched.time(), event.time).toNanos();
    Pool pool = new Pool(event.namespace, dispatched.pool());
    if (timers.size() >= MOST_POOLS && !timers.containsKey(pool)) {
      pool = new Pool(Labels.OTHER, Labels.OTHER);
    }
    timers
        .computeIfAbsent(pool, this::register)
        .record(Math.max(0, heldNanos - (long) (workSeconds * 1e9)), TimeUnit.NANOSECONDS);
  }

  private Timer register(Pool pool) {
    return Timer.builder("dagspan.dispatch.delay")
        .description("Time that an attempt held its lane on the way to a worker and back")
        .tags("namespace", pool.namespace(), "pool", pool.pool())
        .serviceLevelObjectives(BUCKETS)
        .register(registry);
  }

  private static Attempt attemptOf(EventHead event) {
    return new Attempt(event.namespace, event.run, event.task, event.attempt);
  }
}

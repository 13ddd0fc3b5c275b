package dev.dagspan.dashboard.metrics;

import dev.dagspan.dashboard.feed.Feed;
import dev.dagspan.dashboard.feed.TopicFollower;
import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.Topics;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.MultiGauge.Row;
import io.micrometer.core.instrument.Tags;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.ToIntFunction;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** All metrics. Counters follow the events; gauges are worked out when they are scraped. */
public final class Metrics implements AutoCloseable {
  private final Topics topics;
  private final Feed feed;
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final EventMeters meters = new EventMeters(registry);
  private final MultiGauge activeRuns = gauge("dagspan.runs.active", "Runs that have not ended");
  private final MultiGauge lanes = gauge("dagspan.pool.lanes", "The lanes of a pool");
  private final MultiGauge busy = gauge("dagspan.pool.busy.lanes", "Lanes that hold an attempt");
  private final MultiGauge queued = gauge("dagspan.pool.queue.depth", "Ready tasks without a lane");
  private final MultiGauge lag = gauge("dagspan.consumer.lag", "Offsets that are not yet consumed");
  private final GroupLag groupLag;
  private final TopicFollower follower;

  public Metrics(Connection connection, Feed feed, BooleanSupplier healthy) {
    this.topics = connection.topics();
    this.feed = feed;
    this.groupLag = new GroupLag(connection);
    this.follower =
        TopicFollower.tailing(
            connection, Map.of(topics.events(), this::read, topics.rejections(), this::read));
    Gauge.builder("dagspan.healthy", () -> healthy.getAsBoolean() ? 1 : 0)
        .description("1 while the health check passes")
        .register(registry);
  }

  public void start() {
    follower.start();
  }

  /** Whether all that happens from now on is counted. */
  public boolean isCounting() {
    return follower.isRebuilt();
  }

  public CompletableFuture<Throwable> failure() {
    return follower.failure();
  }

  private MultiGauge gauge(String name, String description) {
    return MultiGauge.builder(name).description(description).register(registry);
  }

  private void read(ConsumerRecord<byte[], byte[]> record) {
    if (record.value() == null) {
      return;
    }
    synchronized (meters) {
      if (record.topic().endsWith(".events")) {
        meters.readEvent(record.value());
      } else {
        meters.readRejection(record.value());
      }
    }
  }

  /** The metrics in Prometheus' text format. */
  public synchronized String scrape() throws InterruptedException {
    List<PoolStatus> pools = feed.pools().all();
    synchronized (meters) {
      pools.forEach(pool -> meters.countersOf(pool.namespace()));
    }
    lanes.register(rows(pools, PoolStatus::lanes), true);
    busy.register(rows(pools, PoolStatus::busy), true);
    queued.register(rows(pools, PoolStatus::queued), true);
    activeRuns.register(activeRuns(pools), true);
    lag.register(lags(pools), true);
    return registry.scrape();
  }

  private static List<Row<?>> rows(List<PoolStatus> pools, ToIntFunction<PoolStatus> value) {
    List<Row<?>> rows = new ArrayList<>();
    for (PoolStatus pool : pools) {
      Tags tags = Tags.of("namespace", pool.namespace(), "pool", pool.pool());
      rows.add(Row.of(tags, value.applyAsInt(pool)));
    }
    return rows;
  }

  private List<Row<?>> activeRuns(List<PoolStatus> pools) {
    Map<String, Map<RunState, Integer>> counts = feed.runs().counts();
    List<Row<?>> rows = new ArrayList<>();
    for (String namespace : pools.stream().map(PoolStatus::namespace).distinct().toList()) {
      for (RunState state : List.of(RunState.RUNNING, RunState.PAUSED)) {
        int count = counts.getOrDefault(namespace, Map.of()).getOrDefault(state, 0);
        rows.add(Row.of(Tags.of("namespace", namespace, "state", state.toString()), count));
      }
    }
    return rows;
  }

  private List<Row<?>> lags(List<PoolStatus> pools) throws InterruptedException {
    List<Row<?>> rows = new ArrayList<>();
    for (String topic : List.of(topics.events(), topics.rejections())) {
      rows.add(lagRow("dashboard", topic, follower.lag(topic)));
    }
    for (String topic : List.of(topics.runs(), topics.pools())) {
      rows.add(lagRow("dashboard", topic, feed.follower().lag(topic)));
    }
    if (feed.follower().status() == TopicFollower.Status.FOLLOWING) {
      List<String> inputs = List.of(topics.workflows(), topics.commands(), topics.completions());
      List<String> consumed = new ArrayList<>(inputs);
      pools.forEach(pool -> consumed.add(topics.dispatch(pool.namespace(), pool.pool())));
      groupLag
          .of(consumed)
          .forEach(
              (topic, offsets) ->
                  rows.add(
                      lagRow(inputs.contains(topic) ? "scheduler" : "workers", topic, offsets)));
    }
    return rows;
  }

  private static Row<?> lagRow(String consumer, String topic, long offsets) {
    return Row.of(Tags.of("consumer", consumer, "topic", topic), offsets);
  }

  @Override
  public void close() {
    follower.close();
    synchronized (this) {
      groupLag.close();
    }
    registry.close();
  }
}

package dev.dagspan.client;

import dev.dagspan.protocol.ConnectionException;
import dev.dagspan.protocol.Rejection;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Topics;
import dev.dagspan.transport.KafkaClients;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/**
 * Waits for any number of runs to end, with one consumer of the runs topic. It remembers the latest
 * summaries, since a quick run may end before anybody waits for it.
 */
final class RunEndings {
  private static final int REMEMBERED_RUNS = 10_000;

  private final Consumer<byte[], byte[]> consumer;
  private final List<TopicPartition> partitions;
  private final Listener listener;
  private final Queue<Waiter> arriving = new ConcurrentLinkedQueue<>();
  private final Map<String, List<Waiter>> waiting = new HashMap<>();
  private final Map<String, ConsumerRecord<byte[], byte[]>> latest = new LinkedHashMap<>();

  /** Every summary from this time on is remembered, or still to be read. */
  private Instant coveredSince = Instant.MAX;

  private record Waiter(RunSummary known, CompletableFuture<RunSummary> ended) {
    /** An older summary may be from before a retry, or of an earlier run with the same id. */
    boolean offer(RunSummary summary) {
      if (summary.state().hasEnded() && !summary.updatedAt().isBefore(known.updatedAt())) {
        ended.complete(summary);
      }
      return ended.isDone();
    }
  }

  RunEndings(KafkaClients kafka) {
    consumer = kafka.consumer(Map.of());
    try {
      partitions = kafka.partitions(consumer, kafka.topics().runs());
    } catch (RuntimeException e) {
      KafkaClients.discard(consumer);
      throw e;
    }
    consumer.assign(partitions);
    consumer.seekToEnd(partitions);
    listener = new Listener(kafka, consumer);
    listener.start("dagspan-runs", this::readSummaries, this::abandon);
  }

  CompletableFuture<RunSummary> of(RunSummary run) {
    Waiter waiter = new Waiter(run, new CompletableFuture<>());
    arriving.add(waiter);
    ConnectionException end = listener.end();
    if (end != null) {
      waiter.ended().completeExceptionally(end);
    }
    return waiter.ended();
  }

  boolean isBroken() {
    return listener.end() != null;
  }

  void close() {
    listener.close();
  }

  private void readSummaries() {
    for (Waiter waiter = arriving.peek(); waiter != null; waiter = arriving.peek()) {
      admit(waiter);
      arriving.remove();
    }
    for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(25))) {
      String key = Records.key(record);
      latest.remove(key);
      latest.put(key, record);
      notifyWaiters(key);
      if (latest.size() > REMEMBERED_RUNS) {
        forgetOldest();
      }
    }
  }

  private void admit(Waiter waiter) {
    Instant since = waiter.known().updatedAt();
    if (since.isBefore(coveredSince)) {
      // A little further back than needed, since its neighbours in time tend to follow.
      rewindTo(since.minusSeconds(5));
    }
    String key = Topics.key(waiter.known().namespace(), waiter.known().run());
    waiting.computeIfAbsent(key, absent -> new ArrayList<>()).add(waiter);
    notifyWaiters(key);
  }

  /** Never forwards: a partition that lags may hold what others wait for. */
  private void rewindTo(Instant time) {
    Records.offsetsAt(consumer, partitions, time)
        .forEach(
            (partition, offset) ->
                consumer.seek(partition, Math.min(offset, consumer.position(partition))));
    latest.clear();
    coveredSince = time;
  }

  private void notifyWaiters(String key) {
    List<Waiter> waiters = waiting.get(key);
    ConsumerRecord<byte[], byte[]> record = latest.get(key);
    if (waiters == null || record == null) {
      return;
    }
    if (record.value() == null) {
      waiters.removeIf(waiter -> expire(waiter, Instant.ofEpochMilli(record.timestamp())));
    }
    Records.read(record.value(), RunSummary.class)
        .ifPresent(summary -> waiters.removeIf(waiter -> waiter.offer(summary)));
    if (waiters.isEmpty()) {
      waiting.remove(key);
    }
  }

  private static boolean expire(Waiter waiter, Instant deletedAt) {
    if (deletedAt.isAfter(waiter.known().updatedAt())) {
      String reason = "run '" + waiter.known().run() + "' has ended, and is past its retention";
      waiter
          .ended()
          .completeExceptionally(new RefusedException(Rejection.Code.UNKNOWN_RUN, reason));
    }
    return waiter.ended().isDone();
  }

  private void forgetOldest() {
    var oldest = latest.values().iterator();
    Instant after = Instant.ofEpochMilli(oldest.next().timestamp() + 1);
    if (after.isAfter(coveredSince)) {
      coveredSince = after;
    }
    oldest.remove();
  }

  private void abandon() {
    ConnectionException end = Objects.requireNonNull(listener.end());
    waiting.values().forEach(arriving::addAll);
    arriving.forEach(waiter -> waiter.ended().completeExceptionally(end));
  }
}

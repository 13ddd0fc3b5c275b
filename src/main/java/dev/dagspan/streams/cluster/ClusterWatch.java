package dev.dagspan.streams.cluster;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.dagspan.protocol.Connection;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Looks at the cluster once a second: whether it answers, and whether every pool's topic is there.
 * A send to a deleted topic holds up its whole transaction, so the topic must be back quickly.
 */
public final class ClusterWatch implements Cluster, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ClusterWatch.class);

  private static final Duration INTERVAL = Duration.ofSeconds(1);

  /** With no answer for this long, Kafka counts as away. */
  private static final Duration SILENCE = Duration.ofSeconds(4);

  /** The time that workers get to reconnect, once Kafka is back or the scheduler has started. */
  private static final Duration RECONNECTING = Duration.ofSeconds(3);

  private record TopicState(@Nullable String topicId, @Nullable String problem) {}

  private static final class Kept {
    final TopicListener listener;
    @Nullable TopicState told;

    Kept(TopicListener listener) {
      this.listener = listener;
    }

    void tell(@Nullable String topicId, @Nullable String problem) {
      TopicState state = new TopicState(topicId, problem);
      if (!state.equals(told)) {
        told = state;
        listener.checked(topicId, problem);
      }
    }
  }

  private final Admin admin;
  private final Connection connection;
  private final TopicFile dispatchFile = TopicFile.read("dispatch");
  private final int dispatchPartitions;
  private final Map<String, Kept> kept = new ConcurrentHashMap<>();
  private final Semaphore wanted = new Semaphore(0);
  private final Thread thread = new Thread(this::watch, "dagspan-cluster-watch");
  private volatile long answeredAtNanos = System.nanoTime();
  private volatile long answeringSinceNanos = System.nanoTime();

  public ClusterWatch(Admin admin, Connection connection, OptionalInt dispatchPartitions) {
    this.admin = admin;
    this.connection = connection;
    this.dispatchPartitions = dispatchPartitions.orElse(dispatchFile.partitions());
    thread.setDaemon(true);
    thread.start();
  }

  public boolean isAnswering() {
    return System.nanoTime() - answeredAtNanos < SILENCE.toNanos();
  }

  @Override
  public boolean isSettled() {
    return isAnswering() && System.nanoTime() - answeringSinceNanos > RECONNECTING.toNanos();
  }

  @Override
  public void keepTopic(String topic, TopicListener listener) {
    kept.put(topic, new Kept(listener));
    wanted.release();
  }

  @Override
  public void dropTopic(String topic, TopicListener listener) {
    kept.computeIfPresent(topic, (name, entry) -> entry.listener == listener ? null : entry);
  }

  @Override
  public CompletableFuture<Map<TopicPartition, Long>> endOffsets(Set<TopicPartition> partitions) {
    Map<TopicPartition, OffsetSpec> latest = new HashMap<>();
    partitions.forEach(partition -> latest.put(partition, OffsetSpec.latest()));
    return admin
        .listOffsets(latest)
        .all()
        .toCompletionStage()
        .toCompletableFuture()
        .thenApply(
            ends ->
                ends.entrySet().stream()
                    .collect(Collectors.toMap(Map.Entry::getKey, end -> end.getValue().offset())));
  }

  @Override
  public void close() {
    thread.interrupt();
  }

  private void watch() {
    try {
      while (true) {
        wanted.tryAcquire(INTERVAL.toMillis(), TimeUnit.MILLISECONDS);
        wanted.drainPermits();
        look();
      }
    } catch (InterruptedException closed) {
      Thread.currentThread().interrupt();
    }
  }

  private void look() throws InterruptedException {
    try {
      Map<String, Kept> topics = Map.copyOf(kept);
      var descriptions = admin.describeTopics(topics.keySet()).topicNameValues();
      int brokers = admin.describeCluster().nodes().get().size();
      if (!isAnswering()) {
        answeringSinceNanos = System.nanoTime();
      }
      answeredAtNanos = System.nanoTime();
      Map<String, Kept> missing = new HashMap<>();
      for (Map.Entry<String, Kept> topic : topics.entrySet()) {
        try {
          topic
              .getValue()
              .tell(
                  requireNonNull(descriptions.get(topic.getKey())).get().topicId().toString(),
                  null);
        } catch (ExecutionException e) {
          if (e.getCause() instanceof UnknownTopicOrPartitionException) {
            missing.put(topic.getKey(), topic.getValue());
          } else {
            report(topic.getKey(), topic.getValue(), e);
          }
        }
      }
      create(missing, brokers);
    } catch (ExecutionException | KafkaException e) {
      LOG.info("Kafka does not answer: {}", connection.redact(e.toString()));
    }
  }

  private void create(Map<String, Kept> missing, int brokers) throws InterruptedException {
    if (missing.isEmpty()) {
      return;
    }
    var created =
        admin.createTopics(
            missing.keySet().stream()
                .map(name -> dispatchFile.topic(name, dispatchPartitions, brokers))
                .toList());
    for (Map.Entry<String, Kept> topic : missing.entrySet()) {
      try {
        topic.getValue().tell(created.topicId(topic.getKey()).get().toString(), null);
      } catch (ExecutionException e) {
        report(topic.getKey(), topic.getValue(), e);
      }
    }
  }

  /** Passing trouble is left to the next look. */
  private void report(String topic, Kept entry, ExecutionException failure) {
    Throwable cause = requireNonNullElse(failure.getCause(), failure);
    if (!(cause instanceof RetriableException || cause instanceof TopicExistsException)) {
      String problem =
          connection.redact("the topic " + topic + " cannot be created: " + cause.getMessage());
      if (entry.told == null || entry.told.problem() == null) {
        LOG.warn("{}", problem);
      }
      entry.tell(null, problem);
    }
  }
}

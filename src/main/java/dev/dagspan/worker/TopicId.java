package dev.dagspan.worker;

import dev.dagspan.transport.KafkaClients;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.KafkaFuture;
import org.jspecify.annotations.Nullable;

/**
 * Kafka's id of the dispatch topic, looked up in the background. A consumer keeps its offsets when
 * a topic is deleted and soon made again, and would pass over the new one's first dispatches.
 */
final class TopicId implements AutoCloseable {
  private static final long REFRESH_NANOS = Duration.ofSeconds(1).toNanos();

  private final KafkaClients kafka;
  private final String topic;
  private @Nullable Admin admin;
  private KafkaFuture<?> lookUp = KafkaFuture.completedFuture(null);
  private long dueNanos = System.nanoTime();
  private volatile @Nullable String id;

  TopicId(KafkaClients kafka, String topic) {
    this.kafka = kafka;
    this.topic = topic;
  }

  /** The id as it was last seen. It does not wait. */
  Optional<String> latest() {
    if (lookUp.isDone() && System.nanoTime() - dueNanos >= 0) {
      dueNanos = System.nanoTime() + REFRESH_NANOS;
      admin = Objects.requireNonNullElseGet(admin, kafka::admin);
      lookUp =
          admin
              .describeTopics(List.of(topic))
              .allTopicNames()
              .thenApply(
                  found -> id = Objects.requireNonNull(found.get(topic)).topicId().toString());
    }
    return Optional.ofNullable(id);
  }

  @Override
  public void close() {
    if (admin != null) {
      admin.close(Duration.ZERO);
    }
  }
}

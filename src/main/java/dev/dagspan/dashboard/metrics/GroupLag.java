package dev.dagspan.dashboard.metrics;

import dev.dagspan.protocol.Connection;
import dev.dagspan.transport.KafkaClients;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.GroupListing;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsSpec;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Asks Kafka how far the installation's consumer groups are behind. For one thread at a time. */
final class GroupLag implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(GroupLag.class);
  private static final String TIMEOUT_MILLIS = "1500";

  private final Connection connection;
  private @Nullable Admin admin;

  GroupLag(Connection connection) {
    this.connection = connection;
  }

  /** The offsets past the committed ones, by topic. What Kafka does not tell is left out. */
  Map<String, Long> of(Collection<String> topics) throws InterruptedException {
    try {
      Map<TopicPartition, Long> committed = committed();
      Collection<TopicPartition> partitions = partitionsOf(topics);
      Map<TopicPartition, Long> starts = offsets(partitions, OffsetSpec.earliest());
      Map<String, Long> lag = new TreeMap<>();
      offsets(partitions, OffsetSpec.latest())
          .forEach(
              (partition, end) -> {
                long next =
                    Math.max(
                        starts.getOrDefault(partition, 0L), committed.getOrDefault(partition, 0L));
                lag.merge(partition.topic(), Math.max(0, end - next), Long::sum);
              });
      return lag;
    } catch (ExecutionException e) {
      LOG.info(
          "Cannot measure the consumer lag: {}", connection.redact(String.valueOf(e.getMessage())));
      return Map.of();
    }
  }

  private Map<TopicPartition, Long> committed() throws ExecutionException, InterruptedException {
    Map<String, ListConsumerGroupOffsetsSpec> groups = new HashMap<>();
    for (GroupListing group : admin().listGroups().all().get()) {
      if (group.groupId().startsWith(connection.topics().prefix() + ".")) {
        groups.put(group.groupId(), new ListConsumerGroupOffsetsSpec());
      }
    }
    if (groups.isEmpty()) {
      // Without the right to describe groups none is listed, and all would seem unread.
      throw new ExecutionException("no consumer group is visible", null);
    }
    Map<TopicPartition, Long> committed = new HashMap<>();
    for (var offsets : admin().listConsumerGroupOffsets(groups).all().get().values()) {
      offsets.forEach(
          (partition, offset) ->
              committed.merge(partition, offset == null ? 0 : offset.offset(), Math::max));
    }
    return committed;
  }

  private Collection<TopicPartition> partitionsOf(Collection<String> topics)
      throws InterruptedException {
    Collection<TopicPartition> partitions = new ArrayList<>();
    for (KafkaFuture<TopicDescription> answer :
        admin().describeTopics(topics).topicNameValues().values()) {
      try {
        TopicDescription topic = answer.get();
        topic
            .partitions()
            .forEach(p -> partitions.add(new TopicPartition(topic.name(), p.partition())));
      } catch (ExecutionException e) {
        LOG.debug("No lag for a topic: {}", connection.redact(String.valueOf(e.getMessage())));
      }
    }
    return partitions;
  }

  private Map<TopicPartition, Long> offsets(Collection<TopicPartition> partitions, OffsetSpec spec)
      throws ExecutionException, InterruptedException {
    Map<TopicPartition, OffsetSpec> request = new HashMap<>();
    partitions.forEach(partition -> request.put(partition, spec));
    Map<TopicPartition, Long> offsets = new HashMap<>();
    admin()
        .listOffsets(request)
        .all()
        .get()
        .forEach((key, info) -> offsets.put(key, info.offset()));
    return offsets;
  }

  /** Made at the first scrape: a server that nobody scrapes never pays for it. */
  private Admin admin() {
    if (admin == null) {
      Connection impatient = connection.withKafka(Map.of("default.api.timeout.ms", TIMEOUT_MILLIS));
      admin = new KafkaClients(impatient).admin();
    }
    return admin;
  }

  @Override
  public void close() {
    if (admin != null) {
      admin.close(Duration.ZERO);
    }
  }
}

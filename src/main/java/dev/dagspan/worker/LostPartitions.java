package dev.dagspan.worker;

import dev.dagspan.protocol.Dispatch;
import dev.dagspan.transport.KafkaClients;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Reads on, outside the group, in partitions that have moved to other workers while attempts from
 * them still run here. That is where their cancels arrive.
 */
final class LostPartitions implements AutoCloseable {
  private final KafkaClients kafka;
  private final Lanes lanes;
  private final Map<TopicPartition, Long> nextOffsets = new HashMap<>();
  private @Nullable Consumer<byte[], byte[]> consumer;

  LostPartitions(KafkaClients kafka, Lanes lanes) {
    this.kafka = kafka;
    this.lanes = lanes;
  }

  void lose(TopicPartition partition, long nextOffset) {
    nextOffsets.putIfAbsent(partition, nextOffset);
  }

  boolean watches(TopicPartition partition) {
    return nextOffsets.containsKey(partition);
  }

  /** Leaves a partition to the group's consumer again, unless that starts past unread records. */
  void regain(TopicPartition partition, long position) {
    nextOffsets.computeIfPresent(partition, (same, next) -> position <= next ? null : next);
  }

  /** Applies the cancels that have arrived. It does not wait. */
  void poll() {
    if (!nextOffsets.isEmpty()) {
      Set<TopicPartition> inUse =
          lanes.live().stream().map(Attempt::partition).collect(Collectors.toSet());
      nextOffsets.keySet().retainAll(inUse);
    }
    if (nextOffsets.isEmpty()) {
      close();
      return;
    }
    if (consumer == null) {
      consumer = kafka.consumer(Map.of());
    }
    if (!consumer.assignment().equals(nextOffsets.keySet())) {
      consumer.assign(Set.copyOf(nextOffsets.keySet()));
      nextOffsets.forEach(consumer::seek);
    }
    for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ZERO)) {
      nextOffsets.put(new TopicPartition(record.topic(), record.partition()), record.offset() + 1);
      Dispatches.read(record)
          .filter(dispatch -> dispatch.type() == Dispatch.Type.CANCEL)
          .ifPresent(cancel -> lanes.withdraw(cancel, record.offset()));
    }
  }

  @Override
  public void close() {
    if (consumer != null) {
      KafkaClients.discard(consumer);
      consumer = null;
    }
  }
}

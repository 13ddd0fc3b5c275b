package dev.dagspan.streams;

import dev.dagspan.streams.pace.Pace;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import org.apache.kafka.clients.consumer.ConsumerGroupMetadata;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.ProducerFencedException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * A stream thread's producer, which gives its whole transaction up when any part of it fails.
 *
 * <p>After a timeout, Streams wipes the one task that met it and commits the thread's others. They
 * share one transaction, so half a step of the first would be committed with them. A producer that
 * is fenced is handled as we need: all tasks roll back to the last commit, and keep their stores.
 * So this one calls itself fenced.
 */
final class AllOrNothingProducer extends KafkaProducer<byte[], byte[]> {
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(1);

  private volatile boolean givenUp;

  AllOrNothingProducer(Map<String, Object> settings) {
    super(settings, new ByteArraySerializer(), new ByteArraySerializer());
  }

  /** Streams makes the producer on another thread, so only here does it meet its own. */
  @Override
  public void beginTransaction() {
    Pace.ofThisThread().commits().sendWith(super::flush);
    super.beginTransaction();
  }

  /** The first thing that Streams does for a commit. It tells its processors nothing. */
  @Override
  public void flush() {
    Pace.ofThisThread().commits().prepare();
    super.flush();
  }

  @Override
  public Future<RecordMetadata> send(ProducerRecord<byte[], byte[]> record, Callback callback) {
    try {
      return super.send(
          record,
          (written, failure) ->
              callback.onCompletion(
                  written,
                  failure != null && Trouble.writePasses(failure) ? giveUp(failure) : failure));
    } catch (KafkaException e) {
      // Here Streams looks for the fencing in the cause.
      throw Trouble.writePasses(e) ? new KafkaException(giveUp(e)) : e;
    }
  }

  /** Streams knows no fencing here. It takes anything but a timeout for the end of the thread. */
  @Override
  public List<PartitionInfo> partitionsFor(String topic) {
    try {
      return super.partitionsFor(topic);
    } catch (TimeoutException e) {
      throw giveUp(e);
    }
  }

  @Override
  public void sendOffsetsToTransaction(
      Map<TopicPartition, OffsetAndMetadata> offsets, ConsumerGroupMetadata group) {
    orGiveUp(() -> super.sendOffsetsToTransaction(offsets, group));
  }

  @Override
  public void commitTransaction() {
    orGiveUp(super::commitTransaction);
  }

  /** If this fails, the next producer under the same transactional id does it. */
  @Override
  public void abortTransaction() {
    orGiveUp(super::abortTransaction);
  }

  /** The usual close waits for as long as Kafka is away, and only to abort. */
  @Override
  public void close() {
    close(CLOSE_TIMEOUT);
  }

  private void orGiveUp(Runnable call) {
    if (givenUp) {
      throw new ProducerFencedException("the transaction has been given up");
    }
    try {
      call.run();
    } catch (KafkaException e) {
      throw Trouble.writePasses(e) ? giveUp(e) : e;
    }
  }

  private ProducerFencedException giveUp(Exception cause) {
    givenUp = true;
    return new ProducerFencedException("the transaction is given up: " + cause.getMessage());
  }
}

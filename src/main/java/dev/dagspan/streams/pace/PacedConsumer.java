package dev.dagspan.streams.pace;

import java.time.Duration;
import java.util.Map;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** A stream thread's consumer, which tells the thread's {@link Pace} of each poll. */
public final class PacedConsumer extends KafkaConsumer<byte[], byte[]> {
  /** Streams' own wait is short for the sake of restoring, and would keep an idle core busy. */
  private static final Duration SETTLED_WAIT = Duration.ofMillis(250);

  private volatile long polledAtNanos = System.nanoTime();
  private volatile boolean closed;

  public PacedConsumer(Map<String, Object> settings) {
    super(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  /** How long its thread has been busy with, or stuck on, one poll. Any thread may ask. */
  public Duration sinceLastPoll() {
    return Duration.ofNanos(System.nanoTime() - polledAtNanos);
  }

  public boolean isClosed() {
    return closed;
  }

  @Override
  public void close() {
    closed = true;
    super.close();
  }

  @Override
  public void close(CloseOptions options) {
    closed = true;
    super.close(options);
  }

  @Override
  public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
    Pace pace = Pace.ofThisThread();
    ConsumerRecords<byte[], byte[]> records =
        super.poll(pace.shorten(isSettled(timeout) ? SETTLED_WAIT : timeout));
    pace.polled(this, records);
    polledAtNanos = System.nanoTime();
    return records;
  }

  /** Whether Streams waits for nothing but records. It pauses the partitions that it restores. */
  private boolean isSettled(Duration timeout) {
    return !timeout.isZero() && paused().isEmpty() && !assignment().isEmpty();
  }
}

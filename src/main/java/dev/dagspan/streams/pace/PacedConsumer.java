package dev.dagspan.streams.pace;

import java.time.Duration;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** A stream thread's consumer, which tells the thread's {@link Pace} of each poll. */
public final class PacedConsumer extends KafkaConsumer<byte[], byte[]> {
  public PacedConsumer(Map<String, Object> settings) {
    super(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  @Override
  public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
    Pace pace = Pace.ofThisThread();
    ConsumerRecords<byte[], byte[]> records = super.poll(pace.shorten(timeout));
    pace.polled(this, records);
    return records;
  }
}

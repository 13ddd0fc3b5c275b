package dev.dagspan.bench.endtoend.contestant;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * The floor's only message. The end of a task sends out the one that is {@code width} further on,
 * so the floor needs no graph.
 *
 * @param task {@link #START} asks for the run to begin
 */
record FloorMessage(String run, int task, int size, int width) {
  static final int START = -1;
  static final String COMPLETIONS = "completions";
  static final String DISPATCHES = "dispatches";
  static final String ENDINGS = "endings";

  private static final int NUMBER_BYTES = 12;

  static FloorMessage decode(byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    String run = new String(bytes, NUMBER_BYTES, bytes.length - NUMBER_BYTES, UTF_8);
    return new FloorMessage(run, in.getInt(), in.getInt(), in.getInt());
  }

  byte[] encode() {
    byte[] name = run.getBytes(UTF_8);
    ByteBuffer out = ByteBuffer.allocate(NUMBER_BYTES + name.length);
    return out.putInt(task).putInt(size).putInt(width).put(name).array();
  }

  FloorMessage of(int other) {
    return new FloorMessage(run, other, size, width);
  }

  static KafkaProducer<byte[], byte[]> producer(String brokers) {
    return new KafkaProducer<>(
        Map.of("bootstrap.servers", brokers, "linger.ms", 0, "batch.size", 128 * 1024),
        new ByteArraySerializer(),
        new ByteArraySerializer());
  }

  static KafkaConsumer<byte[], byte[]> consumer(String brokers, String topic) {
    Map<String, Object> settings = new HashMap<>();
    settings.put("bootstrap.servers", brokers);
    settings.put("isolation.level", "read_committed");
    settings.put("auto.offset.reset", "earliest");
    settings.put("max.poll.records", 10_000);
    var consumer =
        new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    consumer.assign(List.of(new TopicPartition(topic, 0)));
    return consumer;
  }
}

package dev.dagspan.worker;

import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Report;
import dev.dagspan.support.TestKafka;
import dev.dagspan.transport.KafkaClients;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** The topics of the default pool, with the test in the scheduler's place. */
final class PoolTopics implements AutoCloseable {
  static final int PARTITIONS = 2;

  final Connection connection = TestKafka.connection();

  private final KafkaClients kafka =
      new KafkaClients(connection.withKafka(Map.of("default.api.timeout.ms", "60000")));
  private final String topic = connection.topics().dispatch("default", "default");
  private final Admin admin = kafka.admin();
  private final Consumer<byte[], byte[]> completions = kafka.consumer(Map.of());
  private final List<Report> reports = new ArrayList<>();

  PoolTopics() throws Exception {
    create(connection.topics().completions(), 1);
    completions.assign(List.of(new TopicPartition(connection.topics().completions(), 0)));
  }

  void declare() throws Exception {
    create(topic, PARTITIONS);
  }

  void delete() throws Exception {
    admin.deleteTopics(List.of(topic)).all().get();
  }

  void send(Dispatch... dispatches) throws Exception {
    try (Producer<byte[], byte[]> producer = kafka.producer(Map.of())) {
      for (Dispatch dispatch : dispatches) {
        int partition = dispatch.lane() % PARTITIONS;
        producer.send(new ProducerRecord<>(topic, partition, null, Json.write(dispatch))).get();
      }
    }
  }

  /** Sends them in a transaction that is aborted. */
  void rollBack(Dispatch... dispatches) {
    try (Producer<byte[], byte[]> producer = kafka.producer(Map.of("transactional.id", topic))) {
      producer.initTransactions();
      producer.beginTransaction();
      for (Dispatch dispatch : dispatches) {
        int partition = dispatch.lane() % PARTITIONS;
        var unused =
            producer.send(new ProducerRecord<>(topic, partition, null, Json.write(dispatch)));
      }
      producer.flush();
      producer.abortTransaction();
    }
  }

  void sendJunk(byte[]... values) throws Exception {
    try (Producer<byte[], byte[]> producer = kafka.producer(Map.of())) {
      for (byte[] value : values) {
        producer.send(new ProducerRecord<>(topic, 0, null, value)).get();
      }
    }
  }

  /** All reports so far. */
  List<Report> reports() {
    completions
        .poll(Duration.ofMillis(10))
        .forEach(record -> reports.add(Json.read(record.value(), Report.class)));
    return reports;
  }

  long committed(int partition) throws Exception {
    OffsetAndMetadata offset =
        admin
            .listConsumerGroupOffsets(connection.topics().workerGroup("default", "default"))
            .partitionsToOffsetAndMetadata()
            .get()
            .get(new TopicPartition(topic, partition));
    return offset == null ? 0 : offset.offset();
  }

  @Override
  public void close() {
    KafkaClients.discard(completions);
    admin.close(Duration.ZERO);
  }

  private void create(String name, int partitions) throws Exception {
    admin.createTopics(List.of(new NewTopic(name, partitions, (short) 1))).all().get();
  }
}

package dev.dagspan.bench.endtoend.contestant;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dagspan.embedded.EmbeddedKafka;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.internals.DefaultKafkaClientSupplier;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;

/**
 * The floor's server: dagspan's embedded broker, and an exactly-once Streams loop that makes one
 * store write for each task. Arguments: its folder. It prints its address once it runs.
 */
public final class FloorServer {
  private static final String STORE = "tasks";

  /** The records of the last poll that are still to be processed. There is one stream thread. */
  private static int unprocessed;

  private FloorServer() {}

  public static void main(String[] arguments)
      throws ExecutionException, InterruptedException, IOException {
    Path folder = Path.of(arguments[0]);
    String brokers =
        EmbeddedKafka.builder().dataDir(folder.resolve("kafka")).start().bootstrapServers();
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", brokers))) {
      admin
          .createTopics(
              Stream.of(FloorMessage.COMPLETIONS, FloorMessage.DISPATCHES, FloorMessage.ENDINGS)
                  .map(topic -> new NewTopic(topic, 1, (short) 1))
                  .toList())
          .all()
          .get();
    }
    KafkaStreams streams =
        new KafkaStreams(topology(), settings(brokers, folder), new CountingClients());
    CountDownLatch running = new CountDownLatch(1);
    streams.setStateListener(
        (state, before) -> {
          if (state == KafkaStreams.State.RUNNING) {
            running.countDown();
          }
        });
    streams.start();
    running.await();
    System.out.println(brokers);
    System.in.readAllBytes();
    Runtime.getRuntime().halt(0);
  }

  private static Topology topology() {
    ByteArrayDeserializer in = new ByteArrayDeserializer();
    ByteArraySerializer out = new ByteArraySerializer();
    return new Topology()
        .addSource("source", in, in, FloorMessage.COMPLETIONS)
        .addProcessor("loop", Loop::new, "source")
        .addStateStore(
            Stores.keyValueStoreBuilder(
                Stores.persistentKeyValueStore(STORE), Serdes.Bytes(), Serdes.ByteArray()),
            "loop")
        .addSink(FloorMessage.DISPATCHES, FloorMessage.DISPATCHES, out, out, "loop")
        .addSink(FloorMessage.ENDINGS, FloorMessage.ENDINGS, out, out, "loop");
  }

  private static Properties settings(String brokers, Path folder) {
    Properties settings = new Properties();
    settings.put(StreamsConfig.APPLICATION_ID_CONFIG, "floor");
    settings.put(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, brokers);
    settings.put(StreamsConfig.STATE_DIR_CONFIG, folder.resolve("state").toString());
    settings.put(StreamsConfig.PROCESSING_GUARANTEE_CONFIG, StreamsConfig.EXACTLY_ONCE_V2);
    settings.put(StreamsConfig.TRANSACTIONAL_STATE_STORES_CONFIG, true);
    settings.put(StreamsConfig.STATESTORE_CACHE_MAX_BYTES_CONFIG, 0);
    settings.put(StreamsConfig.MAX_TASK_IDLE_MS_CONFIG, StreamsConfig.MAX_TASK_IDLE_MS_DISABLED);
    settings.put(StreamsConfig.BUFFERED_RECORDS_PER_PARTITION_CONFIG, 10_000);
    settings.put(StreamsConfig.ENABLE_METRICS_PUSH_CONFIG, false);
    settings.put("main.consumer.max.poll.records", 2000);
    settings.put("producer.linger.ms", 100);
    settings.put("producer.batch.size", 128 * 1024);
    settings.put("producer.retry.backoff.ms", 1);
    return settings;
  }

  private static final class Loop extends ContextualProcessor<byte[], byte[], byte[], byte[]> {
    private final Map<String, Integer> endedTasks = new HashMap<>();

    @Override
    public void process(Record<byte[], byte[]> record) {
      FloorMessage message = FloorMessage.decode(record.value());
      if (message.task() == FloorMessage.START) {
        for (int task = 0; task < message.width(); task++) {
          dispatch(record, message.of(task));
        }
      } else {
        KeyValueStore<Bytes, byte[]> store = context().getStateStore(STORE);
        store.put(Bytes.wrap((message.run() + "/" + message.task()).getBytes(UTF_8)), new byte[1]);
        dispatch(record, message.of(message.task() + message.width()));
        if (endedTasks.merge(message.run(), 1, Integer::sum) == message.size()) {
          endedTasks.remove(message.run());
          context().forward(record, FloorMessage.ENDINGS);
        }
      }
      if (--unprocessed <= 0) {
        context().commit();
      }
    }

    private void dispatch(Record<byte[], byte[]> cause, FloorMessage next) {
      if (next.task() < next.size()) {
        context().forward(cause.withValue(next.encode()), FloorMessage.DISPATCHES);
      }
    }
  }

  /** Lets the loop commit exactly where a poll's records end, as dagspan does. */
  private static final class CountingClients extends DefaultKafkaClientSupplier {
    @Override
    public Consumer<byte[], byte[]> getConsumer(Map<String, Object> settings) {
      return new KafkaConsumer<>(
          settings, new ByteArrayDeserializer(), new ByteArrayDeserializer()) {
        @Override
        public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
          ConsumerRecords<byte[], byte[]> records = super.poll(timeout);
          unprocessed = records.count();
          return records;
        }
      };
    }
  }
}

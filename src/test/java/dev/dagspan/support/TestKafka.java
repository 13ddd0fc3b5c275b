package dev.dagspan.support;

import dev.dagspan.embedded.EmbeddedKafka;
import dev.dagspan.protocol.Connection;
import java.util.concurrent.atomic.AtomicInteger;
import org.testcontainers.kafka.KafkaContainer;

/**
 * The one broker of the test JVM, started on first use. It is the embedded one, unless the property
 * {@code dagspan.test.kafkaImage} names an image for Testcontainers.
 */
public final class TestKafka {
  private static final AtomicInteger INSTALLATIONS = new AtomicInteger();
  private static String bootstrapServers = "";

  private TestKafka() {}

  public static synchronized String bootstrapServers() {
    if (bootstrapServers.isEmpty()) {
      String image = System.getProperty("dagspan.test.kafkaImage", "");
      bootstrapServers = image.isEmpty() ? startEmbedded() : startContainer(image);
    }
    return bootstrapServers;
  }

  /** A connection under a prefix that no other test has. */
  public static Connection connection() {
    return Connection.to(bootstrapServers()).withPrefix("test" + INSTALLATIONS.incrementAndGet());
  }

  private static String startEmbedded() {
    EmbeddedKafka kafka =
        EmbeddedKafka.builder().setting("controlled.shutdown.enable", "false").start();

    Runtime.getRuntime().addShutdownHook(new Thread(kafka::close));
    return kafka.bootstrapServers();
  }

  /** Testcontainers removes the container when the JVM ends. */
  private static String startContainer(String image) {
    KafkaContainer kafka =
        new KafkaContainer(image)
            .withEnv("KAFKA_AUTO_CREATE_TOPICS_ENABLE", "false")
            .withEnv("KAFKA_GROUP_MIN_SESSION_TIMEOUT_MS", "1000")
            .withEnv("KAFKA_TRANSACTION_STATE_LOG_NUM_PARTITIONS", "1");
    kafka.start();
    return kafka.getBootstrapServers();
  }
}

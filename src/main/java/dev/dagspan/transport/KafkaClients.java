package dev.dagspan.transport;

import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.ConnectionException;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.Topics;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.GroupAuthorizationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * Makes the Kafka clients of one connection. The user's settings go over our tuning, and under what
 * the protocol depends on.
 */
public final class KafkaClients {
  /** The scheduler writes in transactions, and what it aborted never happened. */
  private static final String ISOLATION_LEVEL = "read_committed";

  private static final String API_TIMEOUT = "default.api.timeout.ms";
  private static final Map<String, Object> TUNING =
      Map.of(
          API_TIMEOUT,
          "8000",
          "retry.backoff.ms",
          "20",
          "enable.metrics.push",
          "false",
          "metric.reporters",
          "",
          "linger.ms",
          "0",
          "batch.size",
          "65536",
          "max.poll.records",
          "10000",
          "max.request.size",
          Limits.RECORD_BYTES);

  private final Connection connection;

  public KafkaClients(Connection connection) {
    this.connection = connection;
  }

  public Topics topics() {
    return connection.topics();
  }

  /** How long a broker may take to answer. */
  public Duration timeout() {
    String millis = String.valueOf(settings().get(API_TIMEOUT)).strip();
    return explained(() -> Duration.ofMillis(Long.parseLong(millis)));
  }

  /** A consumer that is in no group, commits nothing and creates no topic, unless overridden. */
  public Consumer<byte[], byte[]> consumer(Map<String, Object> overrides) {
    Map<String, Object> settings = settings();
    settings.remove("group.id");
    settings.remove("group.instance.id");
    settings.put("group.protocol", "classic");
    settings.put("isolation.level", ISOLATION_LEVEL);
    settings.put("enable.auto.commit", false);
    settings.put("allow.auto.create.topics", false);
    settings.put("auto.offset.reset", "earliest");
    settings.putAll(overrides);
    return explained(
        () ->
            new KafkaConsumer<>(
                settings, new ByteArrayDeserializer(), new ByteArrayDeserializer()));
  }

  /** A producer whose records are durable, and written once, when they are acknowledged. */
  public Producer<byte[], byte[]> producer(Map<String, Object> overrides) {
    Map<String, Object> settings = settings();
    settings.remove("transactional.id");
    settings.put("acks", "all");
    settings.put("enable.idempotence", true);
    settings.putAll(overrides);
    return explained(
        () -> new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer()));
  }

  public Admin admin() {
    Map<String, Object> settings = settings();
    settings.put("request.timeout.ms", (int) timeout().toMillis());
    return explained(() -> Admin.create(settings));
  }

  /** Closes a consumer that has nothing to commit, without waiting for its fetch to return. */
  public static void discard(Consumer<?, ?> consumer) {
    // Kafka refuses to close on a thread that is interrupted.
    boolean interrupted = Thread.interrupted();
    try {
      consumer.close(CloseOptions.timeout(Duration.ZERO));
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /**
   * The partitions of one of the scheduler's topics, in order. A scheduler that is just starting
   * gets the {@link #timeout} to create it.
   */
  public List<TopicPartition> partitions(Consumer<?, ?> consumer, String topic) {
    long deadline = System.nanoTime() + timeout().toNanos();
    while (true) {
      int count = explained(() -> consumer.partitionsFor(topic).size());
      if (count > 0) {
        return IntStream.range(0, count).mapToObj(i -> new TopicPartition(topic, i)).toList();
      }
      if (System.nanoTime() - deadline > 0) {
        throw new ConnectionException(
            "Kafka at %s has no topic %s: start `dagspan server` on it, or check the prefix"
                .formatted(connection, topic));
      }
      LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
    }
  }

  /** Makes a call to Kafka, and throws its failure as {@link #explain} words it. */
  public <T> T explained(Supplier<T> call) {
    try {
      return call.get();
    } catch (KafkaException | NumberFormatException e) {
      throw explain(e);
    }
  }

  /** Whether Kafka refuses these credentials or their rights, so that trying again is no use. */
  public static boolean isDenial(Throwable failure) {
    Throwable cause = telling(failure);
    return cause instanceof AuthenticationException || cause instanceof AuthorizationException;
  }

  /** A failure of a Kafka client as one line, free of secrets. */
  public ConnectionException explain(Throwable failure) {
    Throwable cause = telling(failure);
    if (cause instanceof ConnectionException explained) {
      return explained;
    }
    String kafka = "Kafka at " + connection;
    String detail =
        connection
            .redact(Objects.requireNonNullElse(cause.getMessage(), cause.toString()))
            .replaceAll("\\s+", " ");
    String line;
    if (cause instanceof TimeoutException) {
      line =
          "cannot reach %s within %s s: check that it runs, and the address and security settings"
              .formatted(kafka, Durations.seconds(timeout()).toPlainString());
    } else if (cause instanceof TopicAuthorizationException denied) {
      line = kafka + " denies access to " + String.join(", ", denied.unauthorizedTopics());
    } else if (cause instanceof GroupAuthorizationException denied) {
      line = kafka + " denies access to the consumer group " + denied.groupId();
    } else if (cause instanceof AuthenticationException) {
      line = "cannot log in to " + kafka + ": " + detail;
    } else {
      line = "cannot use " + kafka + ": " + detail;
    }
    return new ConnectionException(line);
  }

  /** The first cause of a kind that we know, or else the innermost. */
  private static Throwable telling(Throwable failure) {
    Throwable cause = failure;
    while (cause.getCause() != null
        && !(cause instanceof AuthenticationException
            || cause instanceof AuthorizationException
            || cause instanceof TimeoutException)) {
      cause = cause.getCause();
    }
    return cause;
  }

  private Map<String, Object> settings() {
    Map<String, Object> settings = new HashMap<>(TUNING);
    settings.putAll(connection.kafka());
    return settings;
  }
}

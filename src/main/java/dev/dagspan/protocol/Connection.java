package dev.dagspan.protocol;

import java.util.HashMap;
import java.util.Map;

/** How to reach one installation: the settings of a Kafka client, and the topics' names. */
public final class Connection {
  private static final String BOOTSTRAP_SERVERS = "bootstrap.servers";

  private final Map<String, String> kafka;
  private final Topics topics;

  private Connection(Map<String, String> kafka, Topics topics) {
    this.kafka = Map.copyOf(kafka);
    this.topics = topics;
  }

  /** A connection to brokers such as {@code localhost:9092}. */
  public static Connection to(String bootstrapServers) {
    return new Connection(Map.of(BOOTSTRAP_SERVERS, bootstrapServers), Topics.DEFAULT);
  }

  /** The same, with further settings for every Kafka client. */
  public Connection withKafka(Map<String, String> settings) {
    Map<String, String> merged = new HashMap<>(kafka);
    merged.putAll(settings);
    return new Connection(merged, topics);
  }

  /** The same, for the installation whose topics start with this prefix. */
  public Connection withPrefix(String prefix) {
    return new Connection(kafka, new Topics(prefix));
  }

  /** The settings for every Kafka client. They may hold secrets. */
  public Map<String, String> kafka() {
    return kafka;
  }

  public Topics topics() {
    return topics;
  }

  public String bootstrapServers() {
    return kafka.getOrDefault(BOOTSTRAP_SERVERS, "");
  }

  /** Names the brokers only, so that no secret reaches a log. */
  @Override
  public String toString() {
    return bootstrapServers();
  }
}

package dev.dagspan.streams.cluster;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.NewTopic;
import org.jspecify.annotations.Nullable;

/** One file of {@code topics/}: a topic's partitions, and its settings as Kafka names them. */
record TopicFile(int partitions, Map<String, String> settings) {
  /** Kafka's default limit, which every record on a public topic from the scheduler fits. */
  static final int USUAL_RECORD_BYTES = 1 << 20;

  private static final int REPLICAS = 3;

  static TopicFile read(String name) {
    Properties file = new Properties();
    try (InputStream in =
        TopicFile.class.getResourceAsStream("/dev/dagspan/topics/" + name + ".properties")) {
      file.load(requireNonNull(in, name));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Map<String, String> settings = new TreeMap<>();
    file.stringPropertyNames().forEach(key -> settings.put(key, file.getProperty(key)));
    return new TopicFile(Integer.parseInt(settings.remove("partitions")), settings);
  }

  /** Three replicas of which one may be away, or as many as a smaller cluster has brokers. */
  NewTopic topic(String name, int partitionCount, int brokers) {
    int replicas = Math.min(REPLICAS, brokers);
    Map<String, String> all = new TreeMap<>(settings);
    all.put("min.insync.replicas", String.valueOf(Math.max(1, replicas - 1)));
    return new NewTopic(name, partitionCount, (short) replicas).configs(all);
  }

  /** Why a topic that exists with these settings cannot stand for this one, or null if it can. */
  @Nullable String problem(String name, Config config, int recordBytes) {
    String wanted = settings.get("cleanup.policy");
    String policy = config.get("cleanup.policy").value();
    if (!policy.equals(wanted)) {
      return "the topic %s has cleanup.policy=%s, which would lose records: it needs %s"
          .formatted(name, policy, wanted);
    }
    Map<String, Long> floors = new TreeMap<>(Map.of("max.message.bytes", (long) recordBytes));
    String keptDeletions = settings.get("delete.retention.ms");
    if (keptDeletions != null) {
      floors.put("delete.retention.ms", Long.parseLong(keptDeletions));
    }
    List<String> low = new ArrayList<>();
    floors.forEach(
        (setting, floor) -> {
          String value = config.get(setting).value();
          if (Long.parseLong(value) < floor) {
            low.add("%s=%s: it needs at least %d".formatted(setting, value, floor));
          }
        });
    return low.isEmpty() ? null : "the topic " + name + " has " + String.join("; and ", low);
  }
}

package dev.dagspan.streams.cluster;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.dagspan.protocol.Connection;
import dev.dagspan.streams.cluster.Cluster.TopicListener;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a fit topic in being for every pool. A send to a deleted topic holds up its whole
 * transaction, so the topic must be back quickly, or else be known as unusable.
 */
final class DispatchTopics {
  private static final Logger LOG = LoggerFactory.getLogger(DispatchTopics.class);

  private static final class Kept {
    final TopicListener listener;
    @Nullable String topicId;
    @Nullable String problem;

    Kept(TopicListener listener) {
      this.listener = listener;
    }
  }

  private final Admin admin;
  private final Connection connection;
  private final TopicFile file = TopicFile.read("dispatch");
  private final int partitions;
  private final Map<String, Kept> kept = new ConcurrentHashMap<>();

  /** Outlives a shard, so that the next one does not send to such a topic before it is told. */
  private final Set<String> unusable = ConcurrentHashMap.newKeySet();

  DispatchTopics(Admin admin, Connection connection, OptionalInt partitions) {
    this.admin = admin;
    this.connection = connection;
    this.partitions = partitions.orElse(file.partitions());
  }

  void keep(String topic, TopicListener listener) {
    kept.put(topic, new Kept(listener));
  }

  void drop(String topic, TopicListener listener) {
    kept.computeIfPresent(topic, (name, entry) -> entry.listener == listener ? null : entry);
  }

  boolean isUnusable(String topic) {
    return unusable.contains(topic);
  }

  /** Creates the topics that are missing, and checks those that it has not seen before. */
  void look(int replicas) throws InterruptedException {
    Map<String, Kept> topics = Map.copyOf(kept);
    Map<String, Kept> missing = new HashMap<>();
    Map<ConfigResource, Uuid> unchecked = new HashMap<>();
    for (var described : admin.describeTopics(topics.keySet()).topicNameValues().entrySet()) {
      String topic = described.getKey();
      Kept entry = requireNonNull(topics.get(topic));
      try {
        Uuid id = described.getValue().get().topicId();
        if (!id.toString().equals(entry.topicId)) {
          unchecked.put(new ConfigResource(ConfigResource.Type.TOPIC, topic), id);
        }
      } catch (ExecutionException e) {
        if (e.getCause() instanceof UnknownTopicOrPartitionException) {
          missing.put(topic, entry);
        } else {
          refused(topic, entry, "cannot be used", e);
        }
      }
    }
    check(unchecked, topics);
    create(missing, replicas);
  }

  private void check(Map<ConfigResource, Uuid> ids, Map<String, Kept> topics)
      throws InterruptedException {
    if (ids.isEmpty()) {
      return;
    }
    Map<ConfigResource, KafkaFuture<Config>> configs = admin.describeConfigs(ids.keySet()).values();
    for (Map.Entry<ConfigResource, Uuid> found : ids.entrySet()) {
      String topic = found.getKey().name();
      Kept entry = requireNonNull(topics.get(topic));
      try {
        Config config = requireNonNull(configs.get(found.getKey())).get();
        String problem = file.problem(topic, config, TopicFile.USUAL_RECORD_BYTES);
        tell(topic, entry, problem == null ? found.getValue().toString() : null, problem);
      } catch (ExecutionException e) {
        refused(topic, entry, "cannot be checked", e);
      }
    }
  }

  private void create(Map<String, Kept> missing, int replicas) throws InterruptedException {
    if (missing.isEmpty()) {
      return;
    }
    List<String> names = List.copyOf(missing.keySet());
    var created =
        admin.createTopics(
            names.stream().map(name -> file.topic(name, partitions, replicas)).toList());
    for (String topic : names) {
      Kept entry = requireNonNull(missing.get(topic));
      try {
        tell(topic, entry, created.topicId(topic).get().toString(), null);
      } catch (ExecutionException e) {
        refused(topic, entry, "cannot be created", e);
      }
    }
  }

  /** Passing trouble is left to the next look. */
  private void refused(String topic, Kept entry, String what, ExecutionException failure) {
    Throwable cause = requireNonNullElse(failure.getCause(), failure);
    if (!(cause instanceof RetriableException || cause instanceof TopicExistsException)) {
      String problem = "the topic %s %s: %s".formatted(topic, what, cause.getMessage());
      tell(topic, entry, null, connection.redact(problem));
    }
  }

  private void tell(String topic, Kept entry, @Nullable String topicId, @Nullable String problem) {
    if (problem == null) {
      unusable.remove(topic);
    } else if (unusable.add(topic)) {
      LOG.warn("{}", problem);
    }
    if (!Objects.equals(topicId, entry.topicId) || !Objects.equals(problem, entry.problem)) {
      entry.topicId = topicId;
      entry.problem = problem;
      entry.listener.checked(topicId, problem);
    }
  }
}

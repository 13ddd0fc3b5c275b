package dev.dagspan.streams.cluster;

import static java.util.Objects.requireNonNull;

import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.Topics;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/** Creates the topics that are missing, and checks those that exist. It never alters one. */
public final class TopicSetup {
  private static final int VISIBLE_TRIES = 200;
  private static final long VISIBLE_PAUSE_MILLIS = 25;

  private final Admin admin;
  private final InternalNames names;
  private final Map<String, TopicFile> files = new LinkedHashMap<>();

  public TopicSetup(Admin admin, Topics topics) {
    this.admin = admin;
    this.names = new InternalNames(topics);
    files.put(topics.workflows(), TopicFile.read("workflows"));
    files.put(topics.commands(), TopicFile.read("commands"));
    files.put(topics.completions(), TopicFile.read("completions"));
    files.put(topics.events(), TopicFile.read("events"));
    files.put(topics.runs(), TopicFile.read("runs"));
    files.put(topics.pools(), TopicFile.read("pools"));
    files.put(topics.rejections(), TopicFile.read("rejections"));
    files.put(topics.replies(), TopicFile.read("replies"));
    files.put(names.inbox(), TopicFile.read("inbox"));
    files.put(names.changelog(), TopicFile.read("state"));
  }

  /**
   * Makes the topics ready.
   *
   * @param partitions what the operator asked for, if anything
   * @throws UnfitTopicException if a topic that exists would lose or strand data
   */
  public Layout ensure(OptionalInt partitions) throws ExecutionException, InterruptedException {
    Map<String, TopicDescription> existing = describe(admin, files.keySet());
    int shards = shards(existing, partitions);
    checkSettings(existing.keySet());
    if (existing.size() == files.size()) {
      return new Layout(names, existing);
    }
    int brokers = admin.describeCluster().nodes().get().size();
    List<NewTopic> missing = new ArrayList<>();
    files.forEach(
        (name, file) -> {
          if (!existing.containsKey(name)) {
            int count = file.partitions() == 1 ? 1 : partitions.orElse(file.partitions());
            missing.add(file.topic(name, names.sharded().contains(name) ? shards : count, brokers));
          }
        });
    for (KafkaFuture<Void> created : admin.createTopics(missing).values().values()) {
      try {
        created.get();
      } catch (ExecutionException e) {
        // Another instance may be starting too.
        if (!(e.getCause() instanceof TopicExistsException)) {
          throw e;
        }
      }
    }
    Map<String, TopicDescription> all = awaitVisible();
    // The other instance may have been told another count.
    shards(all, partitions);
    return new Layout(names, all);
  }

  /** Those of the topics that exist. */
  static Map<String, TopicDescription> describe(Admin admin, Collection<String> topics)
      throws ExecutionException, InterruptedException {
    Map<String, TopicDescription> found = new HashMap<>();
    for (var topic : admin.describeTopics(topics).topicNameValues().entrySet()) {
      try {
        found.put(topic.getKey(), topic.getValue().get());
      } catch (ExecutionException e) {
        if (!(e.getCause() instanceof UnknownTopicOrPartitionException)) {
          throw e;
        }
      }
    }
    return found;
  }

  /** Brokers learn of a new topic a moment after it is created, and Streams fails without it. */
  private Map<String, TopicDescription> awaitVisible()
      throws ExecutionException, InterruptedException {
    for (int tries = 0; tries < VISIBLE_TRIES; tries++) {
      Map<String, TopicDescription> visible = describe(admin, files.keySet());
      if (visible.size() == files.size()) {
        return visible;
      }
      Thread.sleep(VISIBLE_PAUSE_MILLIS);
    }
    throw new UnfitTopicException("the topics were created, but the brokers don't show them");
  }

  private int shards(Map<String, TopicDescription> existing, OptionalInt asked) {
    List<TopicDescription> found =
        names.sharded().stream().map(existing::get).filter(Objects::nonNull).toList();
    if (found.isEmpty()) {
      return asked.orElse(requireNonNull(files.get(names.topics().completions())).partitions());
    }
    TopicDescription first = found.get(0);
    int shards = first.partitions().size();
    for (TopicDescription other : found) {
      if (other.partitions().size() != shards) {
        throw Layout.stranding(
            "the topic %s has %d partitions, and %s has %d"
                .formatted(other.name(), other.partitions().size(), first.name(), shards));
      }
    }
    if (asked.orElse(shards) != shards) {
      throw Layout.stranding(
          "%d partitions were asked for, and the topic %s has %d"
              .formatted(asked.getAsInt(), first.name(), shards));
    }
    return shards;
  }

  private void checkSettings(Set<String> topics) throws ExecutionException, InterruptedException {
    List<ConfigResource> resources =
        topics.stream()
            .sorted()
            .map(name -> new ConfigResource(ConfigResource.Type.TOPIC, name))
            .toList();
    Map<ConfigResource, Config> configs = admin.describeConfigs(resources).all().get();
    for (ConfigResource resource : resources) {
      String name = resource.name();
      Config config = requireNonNull(configs.get(resource));
      // These two carry whole parts of definitions.
      boolean isInternal = name.equals(names.inbox()) || name.equals(names.changelog());
      int recordBytes = isInternal ? Limits.RECORD_BYTES : TopicFile.USUAL_RECORD_BYTES;
      String problem = requireNonNull(files.get(name)).problem(name, config, recordBytes);
      if (problem != null) {
        throw new UnfitTopicException(problem);
      }
    }
  }
}

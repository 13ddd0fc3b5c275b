package dev.dagspan.streams.cluster;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.apache.kafka.clients.admin.TopicDescription;

/** An installation's own topics, as the scheduler found them when it started. */
public final class Layout {
  private final InternalNames names;
  private final Map<String, TopicDescription> topics;
  private final TopicDescription changelog;

  Layout(InternalNames names, Map<String, TopicDescription> topics) {
    this.names = names;
    this.topics = new TreeMap<>(topics);
    this.changelog = requireNonNull(topics.get(names.changelog()));
  }

  /** The refusal of a change in the number of shards. */
  public static UnfitTopicException stranding(String change) {
    return new UnfitTopicException(
        change
            + ". A namespace's state lies in the partition that its name hashes to, so another"
            + " count would strand it. Keep the count, or start afresh under another prefix");
  }

  public int shards() {
    return changelog.partitions().size();
  }

  /** Tells this state from that of another cluster, and from one that was deleted. */
  public String stateId() {
    return changelog.topicId().toString();
  }

  int replicas() {
    return changelog.partitions().get(0).replicas().size();
  }

  Set<String> topics() {
    return topics.keySet();
  }

  /** Why the scheduler cannot go on with the topics as they are now, if it cannot. */
  Optional<UnfitTopicException> change(Map<String, TopicDescription> present) {
    for (TopicDescription before : topics.values()) {
      String name = before.name();
      TopicDescription now = present.get(name);
      if (now == null || !now.topicId().equals(before.topicId())) {
        return Optional.of(
            new UnfitTopicException(
                "the topic %s was deleted. The next start creates it again, empty"
                    .formatted(name)));
      }
      if (names.sharded().contains(name) && now.partitions().size() != shards()) {
        return Optional.of(
            stranding(
                "the topic %s has gone from %d to %d partitions"
                    .formatted(name, shards(), now.partitions().size())));
      }
    }
    return Optional.empty();
  }
}

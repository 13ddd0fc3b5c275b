package dev.dagspan.streams;

import dev.dagspan.streams.cluster.Cluster;
import dev.dagspan.streams.cluster.InternalNames;
import dev.dagspan.streams.pace.Pace;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * The time through which a shard has read all its reports. A worker may be blamed for silence only
 * up to there: after downtime, its heartbeats are waiting in the topic.
 *
 * <p>When a deadline falls due, the mark notes the time, asks Kafka where the topics end, and moves
 * to that time once the thread has read so far. It asks twice: for the completions, and then for
 * the inbox, into which some of those may just have been routed.
 */
final class ReadMark {
  private final Cluster cluster;
  private final Pace pace;
  private final String completions;
  private final TopicPartition inbox;

  private long readThrough;
  private long askedAt;
  private boolean askedForInbox;
  private @Nullable CompletableFuture<Map<TopicPartition, Long>> ends;

  ReadMark(Cluster cluster, Pace pace, InternalNames names, int shard) {
    this.cluster = cluster;
    this.pace = pace;
    this.completions = names.topics().completions();
    this.inbox = new TopicPartition(names.inbox(), shard);
  }

  /** Moves on as far as it can without waiting, if a deadline needs it to. */
  long advance(long nextDeadline, long now) {
    if (nextDeadline > now || nextDeadline <= readThrough) {
      return readThrough;
    }
    if (!cluster.isSettled() || (ends != null && ends.isCompletedExceptionally())) {
      ends = null;
    } else if (ends == null) {
      askedAt = now;
      askedForInbox = false;
      ends =
          cluster.endOffsets(
              pace.assignment().stream()
                  .filter(partition -> partition.topic().equals(completions))
                  .collect(Collectors.toSet()));
    } else if (hasRead(ends)) {
      readThrough = askedForInbox ? askedAt : readThrough;
      ends = askedForInbox ? null : cluster.endOffsets(Set.of(inbox));
      askedForInbox = true;
    }
    return readThrough;
  }

  private boolean hasRead(CompletableFuture<Map<TopicPartition, Long>> offsets) {
    return offsets.isDone()
        && !offsets.isCompletedExceptionally()
        && offsets.join().entrySet().stream()
            .allMatch(end -> pace.hasRead(end.getKey(), end.getValue()));
  }
}

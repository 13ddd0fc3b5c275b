package dev.dagspan.streams;

import dev.dagspan.streams.cluster.Cluster;
import dev.dagspan.streams.cluster.InternalNames;
import dev.dagspan.streams.pace.Pace;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;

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

  private enum Stage {
    IDLE,
    READING_COMPLETIONS,
    /** What was routed on is in the inbox for sure only after the commit that ends this poll. */
    COMMITTING,
    READING_INBOX
  }

  private Stage stage = Stage.IDLE;
  private CompletableFuture<Map<TopicPartition, Long>> ends = new CompletableFuture<>();
  private long readThrough;
  private long askedAt;
  private long committingPoll;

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
    stage = cluster.isSettled() ? nextStage(now) : Stage.IDLE;
    return readThrough;
  }

  private Stage nextStage(long now) {
    if (stage == Stage.IDLE || ends.isCompletedExceptionally()) {
      askedAt = now;
      ends =
          cluster.endOffsets(
              pace.assignment().stream()
                  .filter(partition -> partition.topic().equals(completions))
                  .collect(Collectors.toSet()));
      return Stage.READING_COMPLETIONS;
    }
    if (stage == Stage.READING_COMPLETIONS && hasReadToEnds()) {
      committingPoll = pace.polls();
      pace.commits().hurry();
      return Stage.COMMITTING;
    }
    if (stage == Stage.COMMITTING && pace.hasPolledSince(committingPoll)) {
      ends = cluster.endOffsets(Set.of(inbox));
      return Stage.READING_INBOX;
    }
    if (stage == Stage.READING_INBOX && hasReadToEnds()) {
      readThrough = askedAt;
      return Stage.IDLE;
    }
    return stage;
  }

  private boolean hasReadToEnds() {
    return ends.isDone()
        && !ends.isCompletedExceptionally()
        && ends.join().entrySet().stream()
            .allMatch(end -> pace.hasRead(end.getKey(), end.getValue()));
  }
}

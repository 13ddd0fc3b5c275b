package dev.dagspan.embedded;

import java.util.Optional;
import java.util.function.Supplier;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.network.ListenerName;
import org.apache.kafka.metadata.KRaftMetadataCache;
import org.apache.kafka.server.common.KRaftVersion;

/**
 * Mends KAFKA-20734. Kafka 4.4.0 takes a partition that has no leader for one that was deleted, and
 * ends a transaction without writing its marker there. The partition's readers then wait for good,
 * or its part of a committed transaction is aborted with a later one.
 *
 * <p>{@code LeaderLookupTest} fails once Kafka no longer needs this.
 */
final class LeaderLookup extends KRaftMetadataCache {
  LeaderLookup(int nodeId, Supplier<KRaftVersion> version) {
    super(nodeId, version);
  }

  /** Given no node, the transaction coordinator keeps the marker until there is a leader. */
  @Override
  public Optional<Node> getPartitionLeaderEndpoint(
      String topic, int partition, ListenerName listener) {
    return super.getPartitionLeaderEndpoint(topic, partition, listener)
        .or(() -> getLeaderAndIsr(topic, partition).map(leaderless -> Node.noNode()));
  }
}

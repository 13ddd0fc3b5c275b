package dev.dagspan.embedded;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.metadata.PartitionRecord;
import org.apache.kafka.common.metadata.TopicRecord;
import org.apache.kafka.common.network.ListenerName;
import org.apache.kafka.image.MetadataDelta;
import org.apache.kafka.image.MetadataImage;
import org.apache.kafka.image.MetadataProvenance;
import org.apache.kafka.metadata.KRaftMetadataCache;
import org.apache.kafka.server.common.KRaftVersion;
import org.junit.jupiter.api.Test;

class LeaderLookupTest {
  private static final ListenerName LISTENER = new ListenerName("CLIENT");

  @Test
  void aPartitionWithoutALeaderIsNotTakenForDeleted() {
    KRaftMetadataCache cache = new LeaderLookup(1, () -> KRaftVersion.KRAFT_VERSION_0);
    cache.setImage(withLeaderlessPartition());

    assertThat(cache.getPartitionLeaderEndpoint("events", 0, LISTENER)).contains(Node.noNode());
    assertThat(cache.getPartitionLeaderEndpoint("events", 1, LISTENER)).isEmpty();
    assertThat(cache.getPartitionLeaderEndpoint("deleted", 0, LISTENER)).isEmpty();
  }

  @Test
  void kafkaStillNeedsTheRepair() {
    KRaftMetadataCache cache = new KRaftMetadataCache(1, () -> KRaftVersion.KRAFT_VERSION_0);
    cache.setImage(withLeaderlessPartition());

    assertThat(cache.getPartitionLeaderEndpoint("events", 0, LISTENER))
        .as("KAFKA-20734 is fixed in this Kafka, so LeaderLookup can go")
        .isEmpty();
  }

  private static MetadataImage withLeaderlessPartition() {
    Uuid topic = new Uuid(7, 7);
    MetadataDelta delta = new MetadataDelta.Builder().setImage(MetadataImage.EMPTY).build();
    delta.replay(new TopicRecord().setName("events").setTopicId(topic));
    delta.replay(
        new PartitionRecord()
            .setTopicId(topic)
            .setPartitionId(0)
            .setReplicas(List.of(1))
            .setDirectories(List.of(new Uuid(8, 8)))
            .setIsr(List.of(1))
            .setLeader(-1));
    return delta.apply(MetadataProvenance.EMPTY);
  }
}

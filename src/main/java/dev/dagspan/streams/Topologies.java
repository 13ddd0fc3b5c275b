package dev.dagspan.streams;

import static java.util.Objects.requireNonNull;

import dev.dagspan.streams.cluster.InternalNames;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.Stores;
import org.jspecify.annotations.Nullable;

/**
 * The two topologies. Each runs as an application of its own, since Streams would otherwise be free
 * to put both on one thread.
 *
 * <pre>
 * workflows --> intake --> inbox ----+
 * commands --------------------------+--> shard (engine, store) --> dispatch, events, runs, ...
 * completions -----------------------+        '--> inbox, for a record on the wrong partition
 * </pre>
 */
final class Topologies {
  private static final String SOURCE = "source";
  private static final String PROCESSOR = "processor";

  private Topologies() {}

  static Topology intake(InternalNames names, int shards) {
    Topology topology = reading(names.topics().workflows());
    topology.addProcessor(PROCESSOR, () -> new IntakeProcessor(names, shards), SOURCE);
    Outlet.addSinks(topology, PROCESSOR);
    return topology;
  }

  static Topology scheduler(Shard.Surroundings surroundings) {
    InternalNames names = surroundings.names();
    Topology topology =
        reading(names.topics().completions(), names.topics().commands(), names.inbox());
    topology.addProcessor(PROCESSOR, () -> new ShardProcessor(surroundings), SOURCE);
    topology.addStateStore(
        Stores.keyValueStoreBuilder(
            Stores.persistentKeyValueStore(InternalNames.STORE),
            Serdes.Bytes(),
            Serdes.ByteArray()),
        PROCESSOR);
    Outlet.addSinks(topology, PROCESSOR);
    return topology;
  }

  /** Records are read as bytes, so that none can fail before it reaches our own decoders. */
  private static Topology reading(String... topics) {
    return new Topology()
        .addSource(SOURCE, new ByteArrayDeserializer(), new ByteArrayDeserializer(), topics);
  }

  private static final class ShardProcessor
      implements Processor<byte[], byte[], String, Outlet.Outgoing> {
    private final Shard.Surroundings surroundings;
    private @Nullable Shard shard;

    ShardProcessor(Shard.Surroundings surroundings) {
      this.surroundings = surroundings;
    }

    @Override
    public void init(ProcessorContext<String, Outlet.Outgoing> context) {
      close();
      shard = new Shard(context, surroundings);
    }

    @Override
    public void process(Record<byte[], byte[]> record) {
      requireNonNull(shard).process(record);
    }

    @Override
    public void close() {
      if (shard != null) {
        shard.close();
        shard = null;
      }
    }
  }
}

package dev.dagspan.streams;

import dev.dagspan.engine.store.Decoder;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.engine.store.Store;
import dev.dagspan.streams.cluster.Layout;

/**
 * The number of shards that a store was written under. If an operator adds partitions to all of the
 * topics alike, nothing else remembers it.
 */
final class ShardCount {
  /** The engine's keys all start with a letter. */
  static final byte[] KEY = {'#'};

  private ShardCount() {}

  /** Throws if the store has another count, or a later format. */
  static void check(Store store, int shards) {
    byte[] stored = store.get(KEY);
    int before = stored == null ? shards : new Decoder(stored).integer();
    if (before != shards) {
      throw Layout.stranding(
          "the state was stored under %d partitions, and the topics now have %d"
              .formatted(before, shards));
    }
  }

  static void record(Store store, int shards) {
    if (store.get(KEY) == null) {
      store.put(KEY, new Encoder().number(shards).finish());
    }
  }
}

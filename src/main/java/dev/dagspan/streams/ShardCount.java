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

  /** Stores the count, or throws if the store has another one, or a later format. */
  static void ensure(Store store, int shards) {
    byte[] stored = store.get(KEY);
    if (stored == null) {
      store.put(KEY, new Encoder().number(shards).finish());
      return;
    }
    int before = new Decoder(stored).integer();
    if (before != shards) {
      throw Layout.stranding(
          "the state was stored under %d partitions, and the topics now have %d"
              .formatted(before, shards));
    }
  }
}

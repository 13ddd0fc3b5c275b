package dev.dagspan.engine.store;

import java.nio.ByteBuffer;

/** A value of any size, stored in pieces that each fit a Kafka record with room to spare. */
public final class Chunks {
  public static final int CHUNK_BYTES = 256 * 1024;

  private Chunks() {}

  public static int count(byte[] value) {
    return Math.max(1, (value.length + CHUNK_BYTES - 1) / CHUNK_BYTES);
  }

  public static void write(Store store, byte[] prefix, byte[] value) {
    for (int chunk = 0; chunk < count(value); chunk++) {
      writeOne(store, prefix, value, chunk);
    }
  }

  /** Writes one chunk. The value can be read once all are written. */
  public static void writeOne(Store store, byte[] prefix, byte[] value, int chunk) {
    int from = chunk * CHUNK_BYTES;
    int to = Math.min(value.length, from + CHUNK_BYTES);
    store.put(
        Keys.at(prefix, chunk), new Encoder().number(value.length).bytes(value, from, to).finish());
  }

  public static byte[] read(Store store, byte[] prefix) {
    Decoder first = new Decoder(store.require(Keys.at(prefix, 0)));
    ByteBuffer value = ByteBuffer.allocate(first.integer()).put(first.bytes());
    for (int chunk = 1; value.hasRemaining(); chunk++) {
      Decoder next = new Decoder(store.require(Keys.at(prefix, chunk)));
      next.integer();
      value.put(next.bytes());
    }
    return value.array();
  }

  /** Deletes the chunks from one on: all of them, or those that a shorter value left behind. */
  public static void deleteFrom(Store store, byte[] prefix, int first) {
    for (int chunk = first; store.get(Keys.at(prefix, chunk)) != null; chunk++) {
      store.delete(Keys.at(prefix, chunk));
    }
  }
}

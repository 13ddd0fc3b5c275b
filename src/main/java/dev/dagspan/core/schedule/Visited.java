package dev.dagspan.core.schedule;

import java.nio.LongBuffer;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;

/**
 * The states that a search has been in, each with the earliest time. The same state later has the
 * same futures, only later. It holds a bounded number, and then starts afresh.
 */
final class Visited {
  private static final long MOST_BYTES = 64 << 20;
  private static final int BYTES_AN_ENTRY = 150;

  private final Map<LongBuffer, Long> earliest = new HashMap<>();
  private long bytes;

  /** Notes the state, and says whether it is new, or earlier than ever. */
  boolean add(PartialSchedule partial, BitSet postponed, long now) {
    int size = partial.starts.length;
    int words = size / Long.SIZE + 1;
    long[] state = new long[1 + 2 * words + 2 * partial.running.size()];
    for (int task = 0; task < size; task++) {
      state[1 + task / Long.SIZE] |= partial.started[task] ? 1L << task : 0;
    }
    long[] bits = postponed.toLongArray();
    System.arraycopy(bits, 0, state, 1 + words, bits.length);
    int at = 1 + 2 * words;
    for (int task = partial.running.ceiling(0);
        task < size;
        task = partial.running.ceiling(task + 1)) {
      state[at++] = task;
      state[at++] = partial.end(task) - now;
    }
    // A buffer's own hash code sees only the low half of each word.
    for (int i = 1; i < state.length; i++) {
      state[0] = Long.rotateLeft((state[0] ^ state[i]) * 0x9E3779B97F4A7C15L, Integer.SIZE);
    }
    LongBuffer key = LongBuffer.wrap(state);
    Long before = earliest.get(key);
    if (before != null && before <= now) {
      return false;
    }
    bytes += before == null ? BYTES_AN_ENTRY + (long) Long.BYTES * state.length : 0;
    if (bytes > MOST_BYTES) {
      earliest.clear();
      bytes = 0;
    }
    earliest.put(key, now);
    return true;
  }
}

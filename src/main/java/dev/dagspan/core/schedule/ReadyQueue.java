package dev.dagspan.core.schedule;

import java.util.Arrays;
import java.util.NoSuchElementException;
import java.util.Objects;

/**
 * A set of ranks that gives up its lowest, the dearest task's, first.
 *
 * <p>It is a tree of 64-bit words: a bit for each rank, above those a bit for each word that is not
 * empty, and so on. An operation takes at most log64(capacity) steps, which is four for 16 million
 * ranks, however many are in the set. It is not thread-safe.
 */
public final class ReadyQueue {
  private static final int SHIFT = 6;

  private final long[][] levels;
  private final int capacity;
  private int size;

  /** An empty queue for the ranks from 0 to {@code capacity - 1}. */
  public ReadyQueue(int capacity) {
    if (capacity < 0) {
      throw new IllegalArgumentException("a queue cannot hold " + capacity + " ranks");
    }
    this.capacity = capacity;
    int highest = Math.max(1, capacity - 1);
    int bits = Integer.SIZE - Integer.numberOfLeadingZeros(highest);
    levels = new long[(bits + SHIFT - 1) / SHIFT][];
    for (int level = 0; level < levels.length; level++) {
      highest >>>= SHIFT;
      levels[level] = new long[highest + 1];
    }
  }

  /** Adds the rank, and says whether it was absent. */
  public boolean add(int rank) {
    if (contains(rank)) {
      return false;
    }
    int bit = rank;
    for (long[] words : levels) {
      words[bit >>> SHIFT] |= 1L << bit;
      bit >>>= SHIFT;
    }
    size++;
    return true;
  }

  /** Removes the rank, and says whether it was present. */
  public boolean remove(int rank) {
    if (!contains(rank)) {
      return false;
    }
    unset(rank);
    return true;
  }

  /** Whether the rank is in the queue. */
  public boolean contains(int rank) {
    return (levels[0][Objects.checkIndex(rank, capacity) >>> SHIFT] >>> rank & 1) != 0;
  }

  /**
   * The lowest rank.
   *
   * @throws NoSuchElementException if the queue is empty
   */
  public int peek() {
    if (size == 0) {
      throw new NoSuchElementException("the queue is empty");
    }
    return lowestUnder(levels.length, 0);
  }

  /**
   * Removes and returns the lowest rank.
   *
   * @throws NoSuchElementException if the queue is empty
   */
  public int poll() {
    int rank = peek();
    unset(rank);
    return rank;
  }

  /** Whether the queue holds no rank. */
  public boolean isEmpty() {
    return size == 0;
  }

  /** How many ranks the queue holds. */
  public int size() {
    return size;
  }

  /** Removes every rank. */
  public void clear() {
    for (long[] words : levels) {
      Arrays.fill(words, 0);
    }
    size = 0;
  }

  /** The lowest rank from this one on, or {@link Integer#MAX_VALUE}. */
  int ceiling(int rank) {
    int bit = rank;
    for (int level = 0; level < levels.length && bit >>> SHIFT < levels[level].length; level++) {
      long rest = levels[level][bit >>> SHIFT] >>> bit;
      if (rest != 0) {
        return lowestUnder(level, bit + Long.numberOfTrailingZeros(rest));
      }
      bit = (bit >>> SHIFT) + 1;
    }
    return Integer.MAX_VALUE;
  }

  private int lowestUnder(int level, int bit) {
    int lowest = bit;
    for (int below = level - 1; below >= 0; below--) {
      lowest = lowest << SHIFT | Long.numberOfTrailingZeros(levels[below][lowest]);
    }
    return lowest;
  }

  private void unset(int rank) {
    int bit = rank;
    long emptied = 1;
    for (long[] words : levels) {
      long rest = words[bit >>> SHIFT] & ~(emptied << bit);
      words[bit >>> SHIFT] = rest;
      // 1 if no bit is left, without a branch.
      emptied = ~(rest | -rest) >>> 63;
      bit >>>= SHIFT;
    }
    size--;
  }
}

package dev.dagspan.core.price;

/** Turns whole-number prices into ranks, in linear time. */
public final class Ranks {
  private static final int FEW = 40;
  private static final int MOST_DIGIT_BITS = 11;

  private Ranks() {}

  /** Each task's rank, from 0 for the highest price. Among equals the lower task goes first. */
  public static int[] of(long[] prices) {
    return prices.length <= FEW ? byCounting(prices) : byRadixSort(prices);
  }

  private static int[] byCounting(long[] prices) {
    int[] ranks = new int[prices.length];
    for (int task = 0; task < prices.length; task++) {
      for (int other = 0; other < task; other++) {
        ranks[prices[other] >= prices[task] ? task : other]++;
      }
    }
    return ranks;
  }

  /**
   * Sorts words that hold the task in their low bits, and above it as much of its distance from the
   * highest price as fits. Wider distances take more than one such sort, the low bits first.
   */
  private static int[] byRadixSort(long[] prices) {
    long highest = Long.MIN_VALUE;
    long lowest = Long.MAX_VALUE;
    for (long price : prices) {
      highest = Math.max(highest, price);
      lowest = Math.min(lowest, price);
    }
    int priceBits = Long.SIZE - Long.numberOfLeadingZeros(highest - lowest);
    int taskBits = Integer.SIZE - Integer.numberOfLeadingZeros(prices.length - 1);
    long taskMask = (1L << taskBits) - 1;
    long[] words = new long[prices.length];
    long[] spare = new long[prices.length];
    for (int sorted = 0; sorted == 0 || sorted < priceBits; sorted += Long.SIZE - taskBits) {
      for (int i = 0; i < words.length; i++) {
        int task = sorted == 0 ? i : (int) (words[i] & taskMask);
        words[i] = (highest - prices[task]) >>> sorted << taskBits | task;
      }
      int bits = Math.min(priceBits - sorted, Long.SIZE - taskBits);
      int widest = Math.min(MOST_DIGIT_BITS, taskBits + 1);
      int passes = (bits + widest - 1) / widest;
      for (int pass = 0; pass < passes; pass++) {
        int from = bits * pass / passes;
        distribute(words, spare, taskBits + from, bits * (pass + 1) / passes - from);
        long[] swap = words;
        words = spare;
        spare = swap;
      }
    }
    int[] ranks = new int[prices.length];
    for (int rank = 0; rank < words.length; rank++) {
      ranks[(int) (words[rank] & taskMask)] = rank;
    }
    return ranks;
  }

  private static void distribute(long[] from, long[] to, int shift, int bits) {
    int[] next = new int[1 << bits];
    int mask = next.length - 1;
    for (long word : from) {
      next[(int) (word >>> shift) & mask]++;
    }
    for (int digit = 0, total = 0; digit < next.length; digit++) {
      total += next[digit];
      next[digit] = total - next[digit];
    }
    for (long word : from) {
      to[next[(int) (word >>> shift) & mask]++] = word;
    }
  }
}

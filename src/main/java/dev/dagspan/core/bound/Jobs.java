package dev.dagspan.core.bound;

import dev.dagspan.core.price.Ranks;
import java.util.function.IntPredicate;

/**
 * Tasks with their edges taken away. In their place each has a head, before which it cannot start,
 * and a tail, which must pass between its end and the makespan.
 */
final class Jobs {
  final long[] heads;
  final long[] lengths;
  final long[] tails;

  Jobs(long[] heads, long[] lengths, long[] tails) {
    this.heads = heads;
    this.lengths = lengths;
    this.tails = tails;
  }

  int size() {
    return lengths.length;
  }

  /** The same jobs with time running backwards. */
  Jobs mirrored() {
    return new Jobs(/* heads= */ tails, lengths, /* tails= */ heads);
  }

  Jobs where(IntPredicate wanted) {
    int[] jobs = new int[size()];
    int count = 0;
    for (int job = 0; job < size(); job++) {
      if (wanted.test(job)) {
        jobs[count++] = job;
      }
    }
    return count == size() ? this : pick(jobs, 0, count);
  }

  Jobs pick(int[] jobs, int from, int to) {
    Jobs picked = new Jobs(new long[to - from], new long[to - from], new long[to - from]);
    for (int i = from; i < to; i++) {
      picked.heads[i - from] = heads[jobs[i]];
      picked.lengths[i - from] = lengths[jobs[i]];
      picked.tails[i - from] = tails[jobs[i]];
    }
    return picked;
  }

  /** The makespan if no job ever waited for a lane. */
  long longestSpan() {
    long longest = 0;
    for (int job = 0; job < size(); job++) {
      longest = Math.max(longest, heads[job] + lengths[job] + tails[job]);
    }
    return longest;
  }

  /** The indexes of the values, the highest value's first. */
  static int[] descending(long[] values) {
    int[] ranks = Ranks.of(values);
    int[] order = new int[ranks.length];
    for (int i = 0; i < ranks.length; i++) {
      order[ranks[i]] = i;
    }
    return order;
  }

  static long ceilDiv(long dividend, long divisor) {
    return -Math.floorDiv(-dividend, divisor);
  }
}

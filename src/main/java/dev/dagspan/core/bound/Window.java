package dev.dagspan.core.bound;

import dev.dagspan.core.price.Ranks;
import java.util.Arrays;

/**
 * The head-and-tail bound. Work that can be done neither in the first {@code head} of a schedule
 * nor in its last {@code tail} must fit the lanes in between, so the makespan is at least head +
 * tail + that work / lanes.
 *
 * @param area the bound times the lanes
 */
record Window(long head, long tail, long area) {
  private static final int MOST_CLIMBS = 3;
  private static final int MOST_FOR_ALL_PAIRS = 200_000;

  /**
   * A good window, in O(n log n): it starts from the best for whole jobs, and improves the head and
   * the tail in turn. Very many jobs get one such turn only. There must be a job, and none of
   * length 0.
   */
  static Window best(Jobs jobs, int lanes) {
    boolean many = jobs.size() > MOST_FOR_ALL_PAIRS;
    Window best = many ? new Window(0, 0, 0) : bestForWholeJobs(jobs, lanes);
    for (int climb = 0; climb < (many ? 1 : MOST_CLIMBS); climb++) {
      Window withHead = withBestHead(jobs, lanes, best.tail);
      Window withTail = withBestHead(jobs.mirrored(), lanes, withHead.head);
      if (withTail.area <= best.area) {
        break;
      }
      best = new Window(/* head= */ withTail.tail, /* tail= */ withTail.head, withTail.area);
    }
    return best;
  }

  long bound(int lanes) {
    return Jobs.ceilDiv(area, lanes);
  }

  /**
   * The best of all pairs of a head and a tail, counting only jobs that lie wholly inside. Jobs
   * enter by falling head. A tree over falling tails keeps, for each of its ranges, the work in it
   * and the best value of lanes x tail + the work up to that tail.
   */
  private static Window bestForWholeJobs(Jobs jobs, int lanes) {
    int[] leafOfJob = Ranks.of(jobs.tails);
    int leaves = Integer.highestOneBit(2 * jobs.size() - 1);
    long[] work = new long[2 * leaves];
    long[] value = new long[2 * leaves];
    long bestHead = 0;
    long bestArea = 0;
    for (int job : Jobs.descending(jobs.heads)) {
      int node = leaves + leafOfJob[job];
      work[node] = jobs.lengths[job];
      value[node] = lanes * jobs.tails[job] + jobs.lengths[job];
      for (node >>= 1; node > 0; node >>= 1) {
        // An empty range has the value 0, which is as if the tail were 0: true, and never better.
        work[node] = work[2 * node] + work[2 * node + 1];
        value[node] = Math.max(value[2 * node], work[2 * node] + value[2 * node + 1]);
      }
      if (lanes * jobs.heads[job] + value[1] > bestArea) {
        bestHead = jobs.heads[job];
        bestArea = lanes * bestHead + value[1];
      }
    }
    Window mirrored = withBestHead(jobs.mirrored(), lanes, bestHead);
    return new Window(bestHead, mirrored.head, mirrored.area);
  }

  /** The best head for a given tail, counting also the parts of jobs that reach inside. */
  private static Window withBestHead(Jobs jobs, int lanes, long tail) {
    long[] starts = new long[jobs.size()];
    long[] ends = new long[jobs.size()];
    int count = 0;
    for (int job = 0; job < jobs.size(); job++) {
      long inside = jobs.lengths[job] - Math.max(0, tail - jobs.tails[job]);
      if (inside > 0) {
        starts[count] = jobs.heads[job];
        ends[count++] = jobs.heads[job] + inside;
      }
    }
    starts = ascending(starts, count);
    ends = ascending(ends, count);
    Window best = new Window(0, tail, 0);
    long sumOfEnds = 0;
    long sumOfStarts = 0;
    for (int start = count - 1, end = count - 1; start >= 0; start--) {
      long head = starts[start];
      sumOfStarts += head;
      for (; end >= 0 && ends[end] > head; end--) {
        sumOfEnds += ends[end];
      }
      // The sums may wrap round, but their difference is the work after the head.
      long work = sumOfEnds - sumOfStarts - (start - end - 1) * head;
      long area = lanes * (head + tail) + work;
      if (area > best.area) {
        best = new Window(head, tail, area);
      }
    }
    return best;
  }

  private static long[] ascending(long[] values, int count) {
    int[] ranks = Ranks.of(Arrays.copyOf(values, count));
    long[] sorted = new long[count];
    for (int i = 0; i < count; i++) {
      sorted[count - 1 - ranks[i]] = values[i];
    }
    return sorted;
  }
}

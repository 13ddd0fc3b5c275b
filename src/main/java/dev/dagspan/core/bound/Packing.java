package dev.dagspan.core.bound;

/**
 * The bin-packing bound, for long jobs that cannot be spread evenly. Of 9 jobs on 4 lanes, some
 * lane gets 3; of 10, some two lanes get 6. At best those are the shortest ones.
 */
final class Packing {
  private Packing() {}

  /** The best such bound over the longest i jobs, for every i. */
  static long bound(Jobs jobs, int lanes) {
    int[] longestFirst = Jobs.descending(jobs.lengths);
    long[] workOfLongest = new long[jobs.size() + 1];
    long head = Long.MAX_VALUE;
    long tail = Long.MAX_VALUE;
    long bound = 0;
    for (int count = 1; count <= jobs.size(); count++) {
      int job = longestFirst[count - 1];
      workOfLongest[count] = workOfLongest[count - 1] + jobs.lengths[job];
      head = Math.min(head, jobs.heads[job]);
      tail = Math.min(tail, jobs.tails[job]);
      int fullestLanes = (count - 1) % lanes + 1;
      int theirJobs = fullestLanes * ((count - 1) / lanes + 1);
      long theirWork = workOfLongest[count] - workOfLongest[count - theirJobs];
      bound = Math.max(bound, head + Jobs.ceilDiv(theirWork, fullestLanes) + tail);
    }
    return bound;
  }
}

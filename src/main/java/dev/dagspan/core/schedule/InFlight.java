package dev.dagspan.core.schedule;

/** The busy lanes, in a binary heap by the time at which each comes free. */
final class InFlight {
  /** Later than any end, yet safe to subtract from. */
  private static final long NEVER = 1L << 62;

  private final long[] ends;
  private final int[] lanes;
  private int size;

  InFlight(int capacity) {
    ends = new long[capacity + 2];
    lanes = new int[capacity + 2];
    ends[0] = -1;
    ends[1] = NEVER;
  }

  int size() {
    return size;
  }

  /** The earliest end, or a time after all others if no lane is busy. */
  long nextEnd() {
    return ends[1];
  }

  void add(int lane, long end) {
    size++;
    ends[size + 1] = NEVER;
    siftUp(size, lane, end);
  }

  /** Removes and returns the lane that ends first. */
  int poll() {
    int first = lanes[1];
    long lastEnd = ends[size];
    int lastLane = lanes[size];
    ends[size--] = NEVER;
    // The hole sinks to a leaf without asking where the last entry fits: that is seldom higher.
    int hole = 1;
    for (int child = 2; child <= size; child = 2 * hole) {
      child += (int) ((ends[child + 1] - ends[child]) >>> 63);
      ends[hole] = ends[child];
      lanes[hole] = lanes[child];
      hole = child;
    }
    if (size > 0) {
      siftUp(hole, lastLane, lastEnd);
    }
    return first;
  }

  private void siftUp(int from, int lane, long end) {
    int hole = from;
    for (; ends[hole >> 1] > end; hole >>= 1) {
      ends[hole] = ends[hole >> 1];
      lanes[hole] = lanes[hole >> 1];
    }
    ends[hole] = end;
    lanes[hole] = lane;
  }
}

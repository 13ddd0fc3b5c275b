package dev.dagspan.core.schedule;

/** The lanes of all pools, numbered through: pool 0's first. Only those that can be used exist. */
final class Lanes {
  static final int NONE = -1;

  private final int[] firstOfPool;
  private final ReadyQueue free;
  private final int mostBusy;

  Lanes(Problem problem) {
    int[] tasks = new int[problem.poolCount()];
    for (int pool : problem.poolOfTask()) {
      tasks[pool]++;
    }
    firstOfPool = new int[tasks.length + 1];
    for (int pool = 0; pool < tasks.length; pool++) {
      int usable = Math.min(tasks[pool], Math.min(problem.k(), problem.lanes(pool)));
      firstOfPool[pool + 1] = firstOfPool[pool] + usable;
    }
    free = new ReadyQueue(count());
    for (int lane = 0; lane < count(); lane++) {
      free.add(lane);
    }
    mostBusy = Math.min(problem.k(), count());
  }

  int count() {
    return firstOfPool[firstOfPool.length - 1];
  }

  int first(int pool) {
    return firstOfPool[pool];
  }

  /** The most tasks that k and the pools let run at once. */
  int mostBusy() {
    return mostBusy;
  }

  /** Takes the pool's lowest free lane, or returns {@link #NONE}. */
  int take(int pool) {
    int lane = free.ceiling(firstOfPool[pool]);
    if (lane >= firstOfPool[pool + 1]) {
      return NONE;
    }
    free.remove(lane);
    return lane;
  }

  void release(int lane) {
    free.add(lane);
  }
}

package dev.dagspan.core.schedule;

/** Ready tasks whose pool was full, kept aside so that they hold up no other pool. */
final class Parking {
  static final int NONE = -1;

  private final int[] poolOfTask;
  private final int[] firstSpotOfPool;
  private final int[] nextSpotOfPool;
  private final int[] spotOfRank;
  private final int[] rankAtSpot;
  private final ReadyQueue taken;

  Parking(Problem problem) {
    poolOfTask = problem.poolOfTask();
    firstSpotOfPool = new int[problem.poolCount() + 1];
    for (int pool : poolOfTask) {
      firstSpotOfPool[pool + 1]++;
    }
    for (int pool = 0; pool < problem.poolCount(); pool++) {
      firstSpotOfPool[pool + 1] += firstSpotOfPool[pool];
    }
    nextSpotOfPool = new int[problem.poolCount()];
    spotOfRank = new int[problem.size()];
    rankAtSpot = new int[problem.size()];
    taken = new ReadyQueue(problem.size());
  }

  void reset() {
    System.arraycopy(firstSpotOfPool, 0, nextSpotOfPool, 0, nextSpotOfPool.length);
  }

  /** Gives the task the next spot in its pool's stretch. Tasks must come in the order of rank. */
  void reserve(int rank, int task) {
    int spot = nextSpotOfPool[poolOfTask[task]]++;
    spotOfRank[rank] = spot;
    rankAtSpot[spot] = rank;
  }

  void park(int rank) {
    taken.add(spotOfRank[rank]);
  }

  /** Removes and returns the pool's lowest rank, or {@link #NONE}. */
  int unpark(int pool) {
    int spot = taken.ceiling(firstSpotOfPool[pool]);
    if (spot >= firstSpotOfPool[pool + 1]) {
      return NONE;
    }
    taken.remove(spot);
    return rankAtSpot[spot];
  }
}

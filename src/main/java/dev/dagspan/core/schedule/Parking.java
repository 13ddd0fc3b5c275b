package dev.dagspan.core.schedule;

/** Ready tasks whose pool was full, kept aside so that they hold up no other pool. */
final class Parking {
  static final int NONE = -1;

  private final int[] poolOfTask;
  private final int[] firstSpotOfPool;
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
    spotOfRank = new int[problem.size()];
    rankAtSpot = new int[problem.size()];
    taken = new ReadyQueue(problem.size());
  }

  /** Gives each pool a stretch of spots, in the order of its tasks' ranks. */
  void arrange(int[] taskAtRank) {
    int[] nextSpot = firstSpotOfPool.clone();
    for (int rank = 0; rank < taskAtRank.length; rank++) {
      int spot = nextSpot[poolOfTask[taskAtRank[rank]]]++;
      spotOfRank[rank] = spot;
      rankAtSpot[spot] = rank;
    }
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

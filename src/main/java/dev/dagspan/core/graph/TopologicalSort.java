package dev.dagspan.core.graph;

import java.util.Arrays;

/** Kahn's algorithm, and the search for a cycle where it gets stuck. */
final class TopologicalSort {
  private TopologicalSort() {}

  static int[] of(
      int[] predecessorOffsets, int[] predecessors, int[] successorOffsets, int[] successors) {
    int size = predecessorOffsets.length - 1;
    int[] order = new int[size];
    if (isSorted(predecessorOffsets, predecessors)) {
      // Later passes over the graph then read memory in sequence.
      Arrays.setAll(order, task -> task);
      return order;
    }
    int[] waitingFor = new int[size];
    int sorted = 0;
    for (int task = 0; task < size; task++) {
      waitingFor[task] = predecessorOffsets[task + 1] - predecessorOffsets[task];
      if (waitingFor[task] == 0) {
        order[sorted++] = task;
      }
    }
    for (int i = 0; i < sorted; i++) {
      for (int edge = successorOffsets[order[i]]; edge < successorOffsets[order[i] + 1]; edge++) {
        if (--waitingFor[successors[edge]] == 0) {
          order[sorted++] = successors[edge];
        }
      }
    }
    if (sorted < size) {
      throw new CycleException(findCycle(predecessorOffsets, predecessors, waitingFor));
    }
    return order;
  }

  private static boolean isSorted(int[] offsets, int[] predecessors) {
    for (int task = 0; task + 1 < offsets.length; task++) {
      for (int edge = offsets[task]; edge < offsets[task + 1]; edge++) {
        if (predecessors[edge] >= task) {
          return false;
        }
      }
    }
    return true;
  }

  /** Every stuck task has a stuck predecessor, so a walk backwards must meet itself. */
  private static int[] findCycle(int[] offsets, int[] predecessors, int[] waitingFor) {
    int[] stuckOn = new int[waitingFor.length];
    Arrays.fill(stuckOn, -1);
    int task = 0;
    while (waitingFor[task] == 0) {
      task++;
    }
    while (stuckOn[task] < 0) {
      int edge = offsets[task];
      while (waitingFor[predecessors[edge]] == 0) {
        edge++;
      }
      stuckOn[task] = predecessors[edge];
      task = stuckOn[task];
    }
    int length = 1;
    int lowest = task;
    for (int other = stuckOn[task]; other != task; other = stuckOn[other]) {
      length++;
      lowest = Math.min(lowest, other);
    }
    int[] cycle = new int[length];
    task = lowest;
    for (int i = length - 1; i >= 0; i--) {
      task = stuckOn[task];
      cycle[i] = task;
    }
    return cycle;
  }
}

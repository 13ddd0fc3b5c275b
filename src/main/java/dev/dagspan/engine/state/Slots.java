package dev.dagspan.engine.state;

import java.util.Arrays;
import java.util.function.IntConsumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Slotted mode: a task's turn comes when every earlier slot of the plan has ended. Its dependencies
 * all lie in those.
 */
final class Slots implements Gate {
  private static final int END = -1;

  private final RunPlan plan;
  private final int[] firstOfSlot;
  private final int[] nextInSlot;
  private final int[] unendedInSlot;
  private int openSlot = -1;

  Slots(RunPlan plan, int size) {
    this.plan = plan;
    int slots = 1 + IntStream.range(0, size).map(plan::slot).max().orElse(0);
    firstOfSlot = new int[slots];
    unendedInSlot = new int[slots];
    nextInSlot = new int[size];
    Arrays.fill(firstOfSlot, END);
    for (int task = size - 1; task >= 0; task--) {
      nextInSlot[task] = firstOfSlot[plan.slot(task)];
      firstOfSlot[plan.slot(task)] = task;
    }
  }

  @Override
  public void open(IntPredicate hasEnded, IntConsumer release) {
    for (int task = 0; task < nextInSlot.length; task++) {
      if (!hasEnded.test(task)) {
        unendedInSlot[plan.slot(task)]++;
      }
    }
    openNext(release);
  }

  @Override
  public void ended(int task, IntConsumer release) {
    if (--unendedInSlot[plan.slot(task)] == 0) {
      openNext(release);
    }
  }

  private void openNext(IntConsumer release) {
    do {
      openSlot++;
    } while (openSlot < firstOfSlot.length && unendedInSlot[openSlot] == 0);
    if (openSlot < firstOfSlot.length) {
      for (int task = firstOfSlot[openSlot]; task != END; task = nextInSlot[task]) {
        release.accept(task);
      }
    }
  }
}

package dev.dagspan.worker;

import dev.dagspan.transport.DaemonThreads;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Starts work in order, and lets none wait for another to end. Waking a thread costs more than a
 * short task does, so only one is woken at a time: it wakes the next before it starts to work, and
 * goes on with what is waiting when it is done.
 */
final class LaneThreads {
  private final ExecutorService threads =
      Executors.newCachedThreadPool(DaemonThreads.named("dagspan-lane"));
  private final Queue<Runnable> waiting = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean oneIsComing = new AtomicBoolean();

  void execute(Runnable work) {
    waiting.add(work);
    wakeOne();
  }

  void shutdown() {
    threads.shutdown();
  }

  private void wakeOne() {
    if (!waiting.isEmpty() && !oneIsComing.getAndSet(true)) {
      try {
        threads.execute(this::workOff);
      } catch (RejectedExecutionException shutDown) {
        waiting.clear();
      }
    }
  }

  private void workOff() {
    oneIsComing.set(false);
    for (Runnable work = waiting.poll(); work != null; work = waiting.poll()) {
      wakeOne();
      work.run();
    }
  }
}

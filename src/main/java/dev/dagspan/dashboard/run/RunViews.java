package dev.dagspan.dashboard.run;

import dev.dagspan.client.DagspanClient;
import dev.dagspan.dashboard.run.Unviewable.Kind;
import dev.dagspan.protocol.ConnectionException;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Topics;
import dev.dagspan.transport.DaemonThreads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The views of the runs that were looked at last: few, within a budget, and not for long. */
public final class RunViews implements AutoCloseable {
  private static final int MOST_VIEWS = 16;
  private static final Duration IDLE = Duration.ofMinutes(2);
  private static final Duration LOCK_WAIT = Duration.ofSeconds(6);

  private static final class Slot {
    final ReentrantLock lock = new ReentrantLock(true);
    @Nullable RunView view;
    int users;
    long usedAtNanos;
    volatile long bytes;

    void empty() {
      if (view != null) {
        view.close();
        view = null;
      }
    }
  }

  private final DagspanClient client;
  private final long budgetBytes;
  private final Semaphore turn = new Semaphore(1, true);
  private final Map<String, Slot> leastRecentFirst = new LinkedHashMap<>(MOST_VIEWS, 0.75f, true);
  private final ScheduledExecutorService sweeper =
      Executors.newSingleThreadScheduledExecutor(DaemonThreads.named("dagspan-dashboard-views"));
  private boolean isClosed;

  /** One view may take half of the budget. A run that needs more is only summarized. */
  @SuppressWarnings("FutureReturnValueIgnored") // It repeats until the close.
  public RunViews(DagspanClient client, long budgetBytes) {
    this.client = client;
    this.budgetBytes = budgetBytes;
    sweeper.scheduleWithFixedDelay(this::evict, 1, 1, TimeUnit.MINUTES);
  }

  /**
   * Brings the run's view up to date, and asks it a question. The answer must not refer to it.
   *
   * @throws Unviewable if that takes too long, or the view cannot answer
   */
  public <T> T ask(RunSummary run, Function<RunView, T> question) throws InterruptedException {
    Slot slot = enter(Topics.key(run.namespace(), run.run()));
    try {
      if (!slot.lock.tryLock(LOCK_WAIT.toMillis(), TimeUnit.MILLISECONDS)) {
        throw new Unviewable(Kind.NOT_YET, "still reading the events of this run");
      }
      try {
        return question.apply(viewIn(slot, run));
      } finally {
        slot.bytes = slot.view == null ? 0 : slot.view.estimatedBytes();
        slot.lock.unlock();
      }
    } finally {
      leave(slot);
    }
  }

  private RunView viewIn(Slot slot, RunSummary run) throws InterruptedException {
    RunView view = slot.view;
    if (view == null || !view.canShow(run)) {
      slot.empty();
      view = new RunView(run, client.events(run), budgetBytes / 2);
      slot.view = view;
    }
    try {
      view.catchUp(run, turn);
    } catch (ConnectionException e) {
      slot.empty();
      throw e;
    }
    return view;
  }

  private synchronized Slot enter(String key) {
    Slot slot = leastRecentFirst.computeIfAbsent(key, unused -> new Slot());
    slot.users++;
    return slot;
  }

  private synchronized void leave(Slot slot) {
    slot.users--;
    slot.usedAtNanos = System.nanoTime();
    evict();
  }

  private synchronized void evict() {
    long bytes = leastRecentFirst.values().stream().mapToLong(slot -> slot.bytes).sum();
    List<Map.Entry<String, Slot>> entries = new ArrayList<>(leastRecentFirst.entrySet());
    for (Map.Entry<String, Slot> entry : entries) {
      Slot slot = entry.getValue();
      boolean isIdle = System.nanoTime() - slot.usedAtNanos > IDLE.toNanos();
      boolean isCrowded = bytes > budgetBytes || leastRecentFirst.size() > MOST_VIEWS;
      if (slot.users == 0 && (isClosed || isIdle || isCrowded)) {
        leastRecentFirst.remove(entry.getKey());
        bytes -= slot.bytes;
        slot.empty();
      }
    }
  }

  @Override
  public synchronized void close() {
    isClosed = true;
    sweeper.shutdownNow();
    evict();
  }
}

package dev.dagspan.worker;

import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Report;
import dev.dagspan.transport.DaemonThreads;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs attempts, all lanes at once and each lane's in turn, and keeps their leases alive. Its
 * methods are for the worker's reading thread.
 */
final class Lanes {
  /** How long a handler may take to heed its interrupt. */
  static final Duration STOP_TIME = Duration.ofSeconds(10);

  private static final Logger LOG = LoggerFactory.getLogger(Lanes.class);
  private static final long TICK_MILLIS = 25;

  private final Handler handler;
  private final Reporter reporter;
  private final Map<Integer, Attempt> lastOfLane = new HashMap<>();
  private final Set<Attempt> live = ConcurrentHashMap.newKeySet();
  private final LaneThreads threads = new LaneThreads();
  private final ScheduledExecutorService clock =
      Executors.newSingleThreadScheduledExecutor(DaemonThreads.named("dagspan-heartbeat"));

  @SuppressWarnings("FutureReturnValueIgnored") // It ticks until the executor is shut down.
  Lanes(Handler handler, Reporter reporter) {
    this.handler = handler;
    this.reporter = reporter;
    // One sweep for all: a timer for each attempt would wake a thread for every short task.
    clock.scheduleWithFixedDelay(this::tick, TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Starts an attempt and returns it. If it was started before, returns that one. */
  Attempt start(Attempt attempt) {
    int lane = attempt.dispatch().lane();
    Attempt previous = lastOfLane.get(lane);
    if (previous != null && previous.isSameAs(attempt)) {
      return previous;
    }
    if (previous != null) {
      // The scheduler gives a lane away only when it is done with what the lane held.
      previous.stop(Attempt.Stop.WITHDRAWN);
    }
    lastOfLane.put(lane, attempt);
    live.add(attempt);
    threads.execute(() -> run(attempt, previous));
    return attempt;
  }

  void withdraw(Dispatch cancel, long offset) {
    Attempt attempt = lastOfLane.get(cancel.lane());
    if (attempt != null && attempt.isWithdrawnBy(cancel, offset)) {
      withdraw(attempt);
    }
  }

  void withdraw(Attempt attempt) {
    attempt.stop(Attempt.Stop.WITHDRAWN);
    reporter.withdrawn(attempt);
  }

  /** The attempts that have not ended. */
  List<Attempt> live() {
    return List.copyOf(live);
  }

  /** Reports every attempt as running that has not been yet. */
  void announceAll() {
    live.forEach(attempt -> heartbeat(attempt, true));
  }

  void handBackAll() {
    live.forEach(attempt -> attempt.stop(Attempt.Stop.HANDED_BACK));
  }

  /** Hands back even the attempts whose handlers will not stop. */
  void close() {
    clock.shutdownNow();
    for (Attempt attempt : live) {
      if (!attempt.isWithdrawn()) {
        reporter.send(attempt, attempt.report(Report.Status.RETURNED));
      }
    }
    reporter.resend();
    threads.shutdown();
  }

  private void run(Attempt attempt, @Nullable Attempt previous) {
    try {
      if (previous != null) {
        awaitTurn(previous);
      }
      Dispatch dispatch = attempt.dispatch();
      Outcome outcome = null;
      if (attempt.begin()) {
        if (handler instanceof CommandHandler) {
          heartbeat(attempt, true);
        }
        outcome = Outcome.of(handler, dispatch);
      }
      Attempt.Stop stop = attempt.finish();
      if (stop == null && outcome != null) {
        reporter.send(attempt, outcome.toReport(dispatch).withElapsed(attempt.elapsed()));
      } else if (stop == Attempt.Stop.HANDED_BACK) {
        reporter.send(attempt, attempt.report(Report.Status.RETURNED));
      }
    } finally {
      live.remove(attempt);
      attempt.end();
    }
  }

  private static void awaitTurn(Attempt previous) {
    try {
      if (!previous.awaitEnd(STOP_TIME)) {
        LOG.warn(
            "The handler of task '{}' ignores its interrupt. Its lane goes on without it.",
            previous.dispatch().task());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void tick() {
    live.forEach(attempt -> heartbeat(attempt, false));
    reporter.resend();
  }

  private void heartbeat(Attempt attempt, boolean urgent) {
    if (attempt.claimHeartbeat(System.nanoTime(), urgent)) {
      reporter.send(attempt, attempt.report(Report.Status.RUNNING));
    }
  }
}

package dev.dagspan.worker;

import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Report;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** One dispatch in this worker, from when it is read until its lane's next one. */
final class Attempt {
  /** Work that ends sooner needs no {@code running} report, which halves the scheduler's input. */
  private static final long QUIET_NANOS = Duration.ofMillis(50).toNanos();

  private static final Duration ASSUMED_LEASE = Duration.ofSeconds(30);

  /** Why an attempt is stopped from outside. */
  enum Stop {
    WITHDRAWN,
    HANDED_BACK
  }

  private final TopicPartition partition;
  private final long offset;
  private final long heartbeatNanos;
  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile Dispatch dispatch;
  private volatile boolean settled;
  private @Nullable Thread thread;
  private @Nullable Stop stop;
  private boolean hasBegun;
  private long beginNanos;
  private boolean isAnnounced;
  private boolean heartbeatInFlight;
  private long heartbeatDueNanos;

  Attempt(Dispatch dispatch, TopicPartition partition, long offset) {
    this.dispatch = dispatch;
    this.partition = partition;
    this.offset = offset;
    this.heartbeatNanos = Objects.requireNonNullElse(dispatch.lease(), ASSUMED_LEASE).toNanos() / 3;
  }

  Dispatch dispatch() {
    return dispatch;
  }

  TopicPartition partition() {
    return partition;
  }

  long offset() {
    return offset;
  }

  /** Whether it is the same dispatch, read again. The time tells runs with one id apart. */
  boolean isSameAs(Attempt other) {
    return isNamedBy(other.dispatch) && Objects.equals(dispatch.time(), other.dispatch.time());
  }

  /** Whether a cancel is for this attempt, and not for its namesake in an earlier run. */
  boolean isWithdrawnBy(Dispatch cancel, long cancelOffset) {
    // Offsets start over in a topic that was deleted, and a clock may jump: either one will do.
    return isNamedBy(cancel)
        && (cancelOffset > offset
            || (cancel.time() != null
                && dispatch.time() != null
                && cancel.time().isAfter(dispatch.time())));
  }

  /** Whether the scheduler knows enough of it for its offset to be committed. */
  boolean isSettled() {
    return settled;
  }

  void settle() {
    settled = true;
  }

  /** Binds it to the calling thread, unless it has been stopped already. */
  synchronized boolean begin() {
    if (stop != null) {
      return false;
    }
    thread = Thread.currentThread();
    hasBegun = true;
    beginNanos = System.nanoTime();
    return true;
  }

  /** Ends the time in which it can be stopped, and tells whether it was. */
  synchronized @Nullable Stop finish() {
    thread = null;
    // An interrupt that the handler left standing would abort the sending of the report.
    Thread.interrupted();
    return stop;
  }

  synchronized void stop(Stop why) {
    if (why == Stop.WITHDRAWN) {
      settle();
    }
    if (stop == null && thread != null) {
      thread.interrupt();
    }
    if (stop != Stop.WITHDRAWN) {
      stop = why;
    }
  }

  synchronized boolean isWithdrawn() {
    return stop == Stop.WITHDRAWN;
  }

  /** Lets its lane's next attempt start. Only its name is kept: the data may be large. */
  void end() {
    Dispatch d = dispatch;
    dispatch =
        new Dispatch(
            d.type(),
            d.namespace(),
            d.run(),
            d.task(),
            d.attempt(),
            d.pool(),
            d.lane(),
            d.slot(),
            d.time(),
            null,
            null,
            null,
            null,
            null,
            Map.of(),
            Map.of(),
            null);
    ended.countDown();
  }

  boolean hasEnded() {
    return ended.getCount() == 0;
  }

  boolean awaitEnd(Duration timeout) throws InterruptedException {
    return ended.await(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /**
   * Whether a {@code running} report is due. If so, the caller sends it.
   *
   * @param urgent the first one is due at once
   */
  synchronized boolean claimHeartbeat(long nowNanos, boolean urgent) {
    boolean due =
        isAnnounced
            ? nowNanos - heartbeatDueNanos >= 0
            : urgent || (hasBegun && nowNanos - beginNanos >= QUIET_NANOS);
    if (!due || heartbeatInFlight || stop == Stop.WITHDRAWN || hasEnded()) {
      return false;
    }
    isAnnounced = true;
    heartbeatInFlight = true;
    heartbeatDueNanos = nowNanos + heartbeatNanos;
    return true;
  }

  synchronized void heartbeatArrived() {
    heartbeatInFlight = false;
  }

  synchronized Duration elapsed() {
    return hasBegun ? Duration.ofNanos(System.nanoTime() - beginNanos) : Duration.ZERO;
  }

  Report report(Report.Status status) {
    return Report.of(dispatch, status).withElapsed(elapsed());
  }

  private boolean isNamedBy(Dispatch other) {
    Dispatch own = dispatch;
    return own.attempt() == other.attempt()
        && own.task().equals(other.task())
        && own.run().equals(other.run());
  }
}

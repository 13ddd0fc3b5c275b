package dev.dagspan.dashboard.feed;

import dev.dagspan.protocol.PoolStatus;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;

/** A pool's peaks in steps of equal length. Only steps in which it changed take room. */
final class PoolHistory {
  private static final class Step {
    final long index;
    int lanes;
    int busy;
    int queued;
    int peakBusy;
    int peakQueued;

    Step(long index) {
      this.index = index;
    }
  }

  private final long stepMillis;
  private final int capacity;
  private final Deque<Step> steps = new ArrayDeque<>();

  PoolHistory(Duration step, Duration span) {
    this.stepMillis = step.toMillis();
    this.capacity = (int) span.dividedBy(step) + 1;
  }

  void add(PoolStatus status) {
    long index = status.time().toEpochMilli() / stepMillis;
    Step step = steps.peekLast();
    if (step == null || index > step.index) {
      Step before = step;
      step = new Step(index);
      if (before != null) {
        step.peakBusy = before.busy;
        step.peakQueued = before.queued;
      }
      steps.addLast(step);
      if (steps.size() > capacity) {
        steps.removeFirst();
      }
    }
    step.lanes = status.lanes();
    step.busy = status.busy();
    step.queued = status.queued();
    step.peakBusy = Math.max(step.peakBusy, status.busy());
    step.peakQueued = Math.max(step.peakQueued, status.queued());
  }

  /** The peaks of the span that ends now, in at most so many points, from when it is known. */
  List<PoolBoard.Point> peaks(Instant now, Duration span, int points) {
    long count = span.toMillis() / stepMillis;
    long stride = Math.max(1, (count + points - 1) / points);
    long last = now.toEpochMilli() / stepMillis;
    List<PoolBoard.Point> peaks = new ArrayList<>();
    Iterator<Step> remaining = steps.iterator();
    Step current = null;
    Step next = remaining.hasNext() ? remaining.next() : null;
    for (long from = (last - count) / stride * stride; from <= last; from += stride) {
      int busy = current == null ? 0 : current.busy;
      int queued = current == null ? 0 : current.queued;
      while (next != null && next.index < from + stride) {
        current = next;
        boolean isBefore = current.index < from;
        busy = isBefore ? current.busy : Math.max(busy, current.peakBusy);
        queued = isBefore ? current.queued : Math.max(queued, current.peakQueued);
        next = remaining.hasNext() ? remaining.next() : null;
      }
      if (current != null) {
        Instant time = Instant.ofEpochMilli(from * stepMillis);
        peaks.add(new PoolBoard.Point(time, current.lanes, busy, queued));
      }
    }
    return peaks;
  }
}

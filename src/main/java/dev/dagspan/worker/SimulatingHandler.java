package dev.dagspan.worker;

import dev.dagspan.protocol.Dispatch;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;

/** Sleeps in place of the work. */
record SimulatingHandler(double scale) implements Handler {
  SimulatingHandler {
    if (!Double.isFinite(scale) || scale < 0) {
      throw new IllegalArgumentException("the scale must be a number from 0 up, not " + scale);
    }
  }

  @Override
  public Outcome handle(Dispatch dispatch) throws InterruptedException {
    long start = System.nanoTime();
    Duration duration = Objects.requireNonNullElse(dispatch.duration(), Duration.ofSeconds(1));
    long nanos = (long) (duration.toNanos() * scale);
    // Thread.sleep would round to milliseconds, which adds up along a chain of short tasks.
    for (long left = nanos; left > 0; left = nanos - (System.nanoTime() - start)) {
      LockSupport.parkNanos(left);
      if (Thread.interrupted()) {
        throw new InterruptedException();
      }
    }
    return Outcome.succeeded();
  }
}

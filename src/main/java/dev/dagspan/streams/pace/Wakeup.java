package dev.dagspan.streams.pace;

import java.time.Duration;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.jspecify.annotations.Nullable;

/** Calls a processor once, at a time of its choosing. Streams itself offers only intervals. */
public final class Wakeup implements AutoCloseable {
  private final ProcessorContext<?, ?> context;
  private final Pace pace;
  private final Runnable action;
  private @Nullable Cancellable scheduled;
  private long dueMillis = Long.MAX_VALUE;

  public Wakeup(ProcessorContext<?, ?> context, Pace pace, Runnable action) {
    this.context = context;
    this.pace = pace;
    this.action = action;
    pace.add(this);
  }

  /** Asks for a call within that time, unless one is coming sooner. */
  public void within(long delayMillis) {
    long delay = Math.max(1, delayMillis);
    long due = context.currentSystemTimeMs() + delay;
    if (due < dueMillis) {
      cancel();
      dueMillis = due;
      scheduled =
          context.schedule(
              Duration.ofMillis(delay),
              PunctuationType.WALL_CLOCK_TIME,
              time -> {
                cancel();
                action.run();
              });
    }
  }

  long dueMillis() {
    return dueMillis;
  }

  @Override
  public void close() {
    cancel();
    pace.remove(this);
  }

  private void cancel() {
    if (scheduled != null) {
      scheduled.cancel();
    }
    scheduled = null;
    dueMillis = Long.MAX_VALUE;
  }
}

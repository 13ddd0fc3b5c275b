package dev.dagspan.engine.definition;

import static java.util.Objects.requireNonNullElse;

import dev.dagspan.engine.store.Decoder;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.Trigger;
import dev.dagspan.protocol.Workflow;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where and how a task runs, with the defaults filled in. Most tasks of a workflow share one.
 *
 * @param pool an index into {@link Definition#pools}
 * @param timeoutMicros {@link Definition#NONE} for none
 */
public record TaskPolicy(
    int pool,
    Trigger trigger,
    int retries,
    long backoffMicros,
    long maxBackoffMicros,
    long timeoutMicros) {

  private static final Duration BACKOFF = Duration.ofSeconds(1);
  private static final Duration MAX_BACKOFF = Duration.ofMinutes(10);
  private static final Workflow.Defaults NO_DEFAULTS =
      new Workflow.Defaults(null, null, null, null, null);
  private static final List<Trigger> TRIGGERS =
      List.of(Trigger.ALL_SUCCEEDED, Trigger.ALL_DONE, Trigger.ANY_FAILED);

  static TaskPolicy of(Workflow workflow, Task task, int pool) {
    Workflow.Defaults defaults = requireNonNullElse(workflow.defaults(), NO_DEFAULTS);
    Duration backoff = firstOf(task.backoff(), defaults.backoff(), BACKOFF);
    Duration usualMax = backoff.compareTo(MAX_BACKOFF) > 0 ? backoff : MAX_BACKOFF;
    return new TaskPolicy(
        pool,
        requireNonNullElse(task.trigger(), Trigger.ALL_SUCCEEDED),
        firstOf(task.retries(), defaults.retries(), 0),
        Durations.micros(backoff),
        Durations.micros(firstOf(task.maxBackoff(), defaults.maxBackoff(), usualMax)),
        Definition.micros(task.timeout() != null ? task.timeout() : defaults.timeout()));
  }

  /** The wait after a task's first, second, ... failure. */
  public long backoffAfter(int failures) {
    return (long)
        Math.min((double) maxBackoffMicros, Math.scalb((double) backoffMicros, failures - 1));
  }

  void encode(Encoder out) {
    out.number(pool).choice(trigger, TRIGGERS).number(retries);
    out.number(backoffMicros).number(maxBackoffMicros).number(timeoutMicros);
  }

  static TaskPolicy decode(Decoder in) {
    return new TaskPolicy(
        in.integer(), in.choice(TRIGGERS), in.integer(), in.number(), in.number(), in.number());
  }

  private static <T> T firstOf(@Nullable T own, @Nullable T ofWorkflow, T usual) {
    return own != null ? own : requireNonNullElse(ofWorkflow, usual);
  }
}

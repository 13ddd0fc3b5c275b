package dev.dagspan.engine;

import dev.dagspan.protocol.Workflow;
import java.io.InputStream;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/**
 * What an operator or a host decides for the engine.
 *
 * @param lease how long a worker that has reported {@code running} may stay silent
 * @param retention how long an ended run is kept
 * @param memoryBytes the heap that active runs may take together
 * @param reader turns the joined text of an upload into a valid workflow, or throws with the cause
 * @param reservedBytes what they take now, over all engines that have these settings
 */
public record EngineSettings(
    Duration lease,
    Duration retention,
    long memoryBytes,
    Function<InputStream, Workflow> reader,
    AtomicLong reservedBytes) {

  public static final Duration DEFAULT_LEASE = Duration.ofSeconds(30);
  public static final Duration DEFAULT_RETENTION = Duration.ofDays(7);

  public EngineSettings(
      Duration lease,
      Duration retention,
      long memoryBytes,
      Function<InputStream, Workflow> reader) {
    this(lease, retention, memoryBytes, reader, new AtomicLong());
  }
}

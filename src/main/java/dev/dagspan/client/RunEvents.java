package dev.dagspan.client;

import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Topics;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** The events of one run, in order: those so far, then new ones as they happen. For one thread. */
public final class RunEvents implements AutoCloseable {
  private final Scan scan;
  private final RunSummary run;
  private final byte[] key;
  private boolean hasBegun;

  RunEvents(Scan scan, RunSummary run) {
    this.scan = scan;
    this.run = run;
    this.key = Topics.key(run.namespace(), run.run()).getBytes(StandardCharsets.UTF_8);
  }

  /** The next events. It waits for at most the timeout, and may return none sooner. */
  public List<RunEvent> poll(Duration timeout) {
    List<RunEvent> events = new ArrayList<>();
    for (ConsumerRecord<byte[], byte[]> record : scan.poll(timeout)) {
      if (Arrays.equals(record.key(), key)) {
        Records.read(record.value(), RunEvent.class).filter(this::belongs).ifPresent(events::add);
      }
    }
    return events;
  }

  /** Whether every event from before this was opened has been returned. */
  public boolean isCaughtUp() {
    return scan.isCaughtUp();
  }

  @Override
  public void close() {
    scan.close();
  }

  /** Older events are those of an earlier run with the same id. */
  private boolean belongs(RunEvent event) {
    hasBegun = hasBegun || (event.time() != null && !event.time().isBefore(run.submittedAt()));
    return hasBegun;
  }
}

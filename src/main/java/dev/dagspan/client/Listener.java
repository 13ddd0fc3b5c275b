package dev.dagspan.client;

import dev.dagspan.protocol.ConnectionException;
import dev.dagspan.transport.DaemonThreads;
import dev.dagspan.transport.KafkaClients;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;

/** A thread that reads a topic for the client's open futures, until it is closed or breaks. */
final class Listener {
  private final KafkaClients kafka;
  private final Consumer<byte[], byte[]> consumer;
  private final CompletableFuture<ConnectionException> ended = new CompletableFuture<>();
  private volatile boolean closing;

  Listener(KafkaClients kafka, Consumer<byte[], byte[]> consumer) {
    this.kafka = kafka;
    this.consumer = consumer;
  }

  /** Repeats a step. At the end it closes the consumer, and runs the last step. */
  void start(String name, Runnable step, Runnable last) {
    DaemonThreads.named(name).newThread(() -> repeat(step, last)).start();
  }

  /** Why it has ended, or null while it listens. */
  @Nullable ConnectionException end() {
    return ended.getNow(null);
  }

  void close() {
    closing = true;
    consumer.wakeup();
  }

  private void repeat(Runnable step, Runnable last) {
    try {
      while (!closing) {
        try {
          step.run();
        } catch (WakeupException | TimeoutException e) {
          // The next step takes up what this one left. Those who wait have their own deadlines.
        }
      }
    } catch (RuntimeException e) {
      ended.complete(kafka.explain(e));
    } finally {
      ended.complete(new ConnectionException("the client was closed"));
      last.run();
      KafkaClients.discard(consumer);
    }
  }
}

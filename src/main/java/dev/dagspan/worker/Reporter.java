package dev.dagspan.worker;

import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Report;
import dev.dagspan.transport.KafkaClients;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.jspecify.annotations.Nullable;

/** Sends reports until Kafka has them, however long it is away. */
final class Reporter {
  private final Producer<byte[], byte[]> producer;
  private final String topic;
  private final byte[] key;
  private final String worker;
  private final boolean readsEarly;
  private final Consumer<Throwable> onDenial;
  private final Queue<Runnable> resends = new ConcurrentLinkedQueue<>();

  Reporter(KafkaClients kafka, WorkerSettings settings, Consumer<Throwable> onDenial) {
    this.producer =
        kafka.producer(Map.of("delivery.timeout.ms", Integer.MAX_VALUE, "max.block.ms", 1_000));
    this.topic = kafka.topics().completions();
    this.key = settings.namespace().getBytes(StandardCharsets.UTF_8);
    this.worker = settings.name();
    this.readsEarly = settings.readsEarly();
    this.onDenial = onDenial;
  }

  /** Fetches what the first report would otherwise wait for. */
  void warmUp() {
    try {
      producer.partitionsFor(topic);
    } catch (KafkaException e) {
      if (KafkaClients.isDenial(e)) {
        onDenial.accept(e);
      }
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback takes the result.
  void send(Attempt attempt, Report report) {
    Report signed = report.withWorker(worker);
    byte[] json = Json.write(readsEarly ? signed.withEarly(attempt.dispatch().time()) : signed);
    try {
      producer.send(
          new ProducerRecord<>(topic, key, json),
          (written, failure) -> acknowledge(attempt, report, failure));
    } catch (KafkaException | IllegalStateException e) {
      acknowledge(attempt, report, e);
    }
  }

  /** A cancel that is read early may be rolled back, and the scheduler would wait on. */
  void withdrawn(Attempt attempt) {
    if (readsEarly) {
      send(attempt, attempt.report(Report.Status.RETURNED));
    }
  }

  /** Tries the failed ones again. Kafka's own thread, which saw them fail, must not block. */
  void resend() {
    for (int left = resends.size(); left > 0; left--) {
      Runnable resend = resends.poll();
      if (resend != null) {
        resend.run();
      }
    }
  }

  void close(Duration timeout) {
    producer.close(timeout);
  }

  private void acknowledge(Attempt attempt, Report report, @Nullable Exception failure) {
    if (failure == null) {
      attempt.settle();
      attempt.heartbeatArrived();
    } else if (KafkaClients.isDenial(failure)) {
      onDenial.accept(failure);
    } else if (failure instanceof RecordTooLargeException && report.output() != null) {
      Report refusal =
          Outcome.failedFinally("Kafka does not take an output this large: " + failure.getMessage())
              .toReport(attempt.dispatch());
      resends.add(() -> send(attempt, refusal));
    } else {
      resends.add(() -> send(attempt, report));
    }
  }
}

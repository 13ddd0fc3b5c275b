package dev.dagspan.bench.endtoend.contestant;

import dev.dagspan.bench.endtoend.rig.Journal;
import java.io.IOException;
import java.time.Duration;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;

/** The floor's worker process: one thread that echoes each dispatch. Argument: the brokers. */
public final class FloorWorker {
  private FloorWorker() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Journal journal = new Journal();
    Thread echo = new Thread(() -> echo(arguments[0], journal));
    echo.setDaemon(true);
    echo.start();
    journal.serve();
  }

  private static void echo(String brokers, Journal journal) {
    try (var consumer = FloorMessage.consumer(brokers, FloorMessage.DISPATCHES);
        var producer = FloorMessage.producer(brokers)) {
      while (true) {
        for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofSeconds(1))) {
          FloorMessage dispatch = FloorMessage.decode(record.value());
          journal.note(dispatch.run(), dispatch.task(), System.nanoTime());
          var unused =
              producer.send(new ProducerRecord<>(FloorMessage.COMPLETIONS, record.value()));
        }
      }
    }
  }
}

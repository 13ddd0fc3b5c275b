package dev.dagspan.bench.endtoend.contestant;

import dev.dagspan.bench.endtoend.rig.Child;
import dev.dagspan.bench.endtoend.rig.Graph;
import dev.dagspan.bench.endtoend.rig.Journal;
import dev.dagspan.bench.endtoend.rig.Stage;
import dev.dagspan.bench.endtoend.rig.Trial;
import dev.dagspan.bench.endtoend.rig.Work;
import java.time.Duration;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** What Kafka allows: an exactly-once loop with no graph, no JSON, no history and no leases. */
public final class Floor implements Contestant {
  public static final String NAME = "floor";

  private final Child server;
  private final Child worker;
  private final Producer<byte[], byte[]> producer;
  private final Consumer<byte[], byte[]> endings;

  public Floor(Stage stage) {
    server = stage.start("floor-server", FloorServer.class, stage.path("floor").toString());
    String brokers = server.hear();
    worker = stage.start("floor-worker", FloorWorker.class, brokers);
    producer = FloorMessage.producer(brokers);
    endings = FloorMessage.consumer(brokers, FloorMessage.ENDINGS);
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public Duration warmUp() {
    return Duration.ofMinutes(2);
  }

  @Override
  public boolean takes(Graph.Shape shape) {
    return shape == Graph.Shape.CHAIN || shape == Graph.Shape.WIDE;
  }

  @Override
  public Trial run(Work work) {
    int width = work.graph().shape() == Graph.Shape.CHAIN ? 1 : work.lanes();
    long start = System.nanoTime();
    for (String run : work.runs()) {
      FloorMessage message = new FloorMessage(run, FloorMessage.START, work.graph().size(), width);
      var unused = producer.send(new ProducerRecord<>(FloorMessage.COMPLETIONS, message.encode()));
    }
    for (int ended = 0; ended < work.runs().size(); ) {
      ended += endings.poll(Duration.ofSeconds(1)).count();
      server.requireAlive();
      worker.requireAlive();
    }
    return new Trial(work, System.nanoTime() - start, Journal.take(worker, 0));
  }

  @Override
  public void close() {
    producer.close();
    endings.close();
  }
}

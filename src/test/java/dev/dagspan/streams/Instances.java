package dev.dagspan.streams;

import static dev.dagspan.streams.Wire.PATIENCE;

import dev.dagspan.client.DagspanClient;
import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.Topics;
import dev.dagspan.transport.KafkaClients;
import dev.dagspan.worker.Handler;
import dev.dagspan.worker.Worker;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.clients.admin.Admin;

/** Starts the parts of one installation in this JVM, and closes whatever a test has left open. */
final class Instances implements AutoCloseable {
  static final Duration LEASE = Duration.ofSeconds(2);

  final Connection connection;
  final Topics topics;
  final DagspanClient client;
  final Admin admin;
  final Wire wire;
  private final Path folder;
  private final List<Runnable> closings = new ArrayList<>();

  Instances(Connection connection, Path folder) {
    this.connection = connection;
    this.folder = folder;
    topics = connection.topics();
    client = DagspanClient.connect(connection, PATIENCE);
    admin = new KafkaClients(connection).admin();
    wire = new Wire(connection);
  }

  /** An instance's name is that of its state folder. */
  SchedulerSettings.Builder settings(String name) {
    return SchedulerSettings.builder(connection, folder.resolve(name))
        .dispatchPartitions(2)
        .lease(LEASE);
  }

  Scheduler launch(SchedulerSettings.Builder settings) {
    Scheduler scheduler = Scheduler.start(settings.build());
    closings.add(scheduler::close);
    return scheduler;
  }

  /** Starts an instance of two shards, and waits until it schedules. */
  Scheduler start(String name) {
    Scheduler scheduler = launch(settings(name).partitions(2));
    scheduler.awaitScheduling(PATIENCE);
    return scheduler;
  }

  void work(String namespace, String pool, Handler handler) {
    Worker.Builder worker = Worker.builder(connection).namespace(namespace).pool(pool);
    closings.add(worker.grace(Duration.ZERO).start(handler)::close);
  }

  @Override
  public void close() {
    closings.addAll(List.of(client::close, wire::close, () -> admin.close(Duration.ZERO)));
    closings.parallelStream().forEach(Runnable::run);
  }
}

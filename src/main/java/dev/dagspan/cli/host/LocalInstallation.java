package dev.dagspan.cli.host;

import dev.dagspan.client.DagspanClient;
import dev.dagspan.dashboard.Dashboard;
import dev.dagspan.dashboard.DashboardSettings;
import dev.dagspan.embedded.EmbeddedKafka;
import dev.dagspan.protocol.Command;
import dev.dagspan.protocol.Connection;
import dev.dagspan.streams.Scheduler;
import dev.dagspan.streams.SchedulerSettings;
import dev.dagspan.worker.Handler;
import dev.dagspan.worker.Worker;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** Everything that one run needs, in this process, with one partition for each topic. */
final class LocalInstallation {
  private static final Duration TIME_TO_START = Duration.ofMinutes(2);

  /** The workers live and die with the scheduler, so a lease could only expire by mistake. */
  private static final Duration LEASE = Duration.ofDays(1);

  private final Services services;
  private final Connection connection;
  private final boolean isAbandoned;

  private LocalInstallation(Services services, Connection connection, boolean isAbandoned) {
    this.services = services;
    this.connection = connection;
    this.isAbandoned = isAbandoned;
  }

  /**
   * On a broker of its own.
   *
   * @param endsWithProcess if so, nothing is closed: that takes seconds, and all its data goes
   */
  static LocalInstallation embedded(
      Services services, Connection given, Path folder, boolean endsWithProcess) {
    EmbeddedKafka.Builder builder = EmbeddedKafka.builder().dataDir(folder.resolve("kafka"));
    EmbeddedKafka kafka = services.await(services.begin("kafka", builder::start));
    services.watch(kafka.failure());
    Connection connection = given.withKafka(Map.of("bootstrap.servers", kafka.bootstrapServers()));
    LocalInstallation installation = new LocalInstallation(services, connection, endsWithProcess);
    installation.keep(kafka);
    return installation;
  }

  /** On a cluster, apart from any installation there. */
  static LocalInstallation onCluster(Services services, Connection given, PrintWriter err) {
    PrivatePrefix prefix =
        services.await(services.begin("kafka", () -> new PrivatePrefix(given, err)));
    return new LocalInstallation(services, services.add(prefix).connection(), false);
  }

  /** Returns once there is a worker ready for each pool. */
  DagspanClient start(Path folder, List<PoolSize> pools, Handler handler) {
    SchedulerSettings settings =
        SchedulerSettings.builder(connection, folder.resolve("state"))
            .partitions(1)
            .dispatchPartitions(1)
            .lease(LEASE)
            .build();
    var starting = services.begin("scheduler", () -> keep(Scheduler.start(settings)));
    // Topics that are made after a stop would stay on a cluster, so that step gets to finish.
    Scheduler scheduler = isAbandoned ? services.await(starting) : services.finish(starting);
    services.watch(scheduler.failure());
    DagspanClient client = keep(DagspanClient.connect(connection, TIME_TO_START));
    List<CompletableFuture<Boolean>> ready =
        pools.stream()
            .map(pool -> services.beginAction("pool", () -> open(pool, client, handler)))
            .toList();
    ready.forEach(services::await);
    return client;
  }

  CompletableFuture<Dashboard> beginDashboard(DashboardSettings settings) {
    return services.begin(
        "dashboard",
        () -> {
          Dashboard dashboard = keep(Dashboard.start(connection, settings));
          services.watch(dashboard.failure());
          return dashboard;
        });
  }

  private void open(PoolSize pool, DagspanClient client, Handler handler)
      throws InterruptedException {
    client.request(pool.command(Command.When.ALWAYS));
    Worker worker =
        keep(
            Worker.builder(connection)
                .namespace(pool.namespace())
                .pool(pool.pool())
                .grace(Duration.ZERO)
                .start(handler));
    var unused = services.beginAction("worker", worker::await);
    worker.awaitReady(TIME_TO_START);
  }

  private <T extends AutoCloseable> T keep(T part) {
    return isAbandoned ? part : services.add(part);
  }
}

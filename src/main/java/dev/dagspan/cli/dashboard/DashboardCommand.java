package dev.dagspan.cli.dashboard;

import dev.dagspan.cli.FailureException;
import dev.dagspan.cli.Subcommand;
import dev.dagspan.cli.remote.ConnectionOptions;
import dev.dagspan.dashboard.Dashboard;
import dev.dagspan.dashboard.DashboardException;
import dev.dagspan.dashboard.DashboardSettings;
import dev.dagspan.protocol.Connection;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Serves the dashboard without a scheduler. */
@Command(
    name = "dashboard",
    description = {
      "Serve the dashboard, the HTTP API and the metrics of a cluster.",
      "It reads what the schedulers publish, and keeps nothing of its own. `server` has one built in."
    },
    footer = {
      "  dagspan dashboard --bootstrap-server kafka:9092",
      "  dagspan dashboard --http-address 0.0.0.0 --http-token-file token.txt"
    })
public final class DashboardCommand extends Subcommand {
  @Mixin final ConnectionOptions kafka = new ConnectionOptions();
  @Mixin final DashboardOptions http = new DashboardOptions();

  @Override
  public Integer call() {
    Map<String, String> environment = terminal().environment();
    DashboardSettings settings = http.settings(environment, DashboardSettings.DEFAULT_PORT);
    Connection connection = kafka.connection(environment);
    try (Dashboard dashboard = Dashboard.start(connection, settings)) {
      dashboard.requireKafka();
      CompletableFuture<Integer> stop = stopSignal();
      terminal().err().println("The dashboard is at " + dashboard.address());
      CompletableFuture.anyOf(stop, dashboard.failure()).join();
      if (stop.isDone()) {
        return 0;
      }
      Throwable failure = dashboard.failure().join();
      throw new FailureException(String.valueOf(failure.getMessage()), failure);
    } catch (DashboardException e) {
      throw new FailureException(String.valueOf(e.getMessage()), e);
    }
  }
}

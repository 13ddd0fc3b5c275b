package dev.dagspan.cli.remote;

import dev.dagspan.cli.Subcommand;
import dev.dagspan.client.DagspanClient;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A command that works through a client. */
abstract class ClientCommand extends Subcommand {
  @Option(names = "--json", order = 800, description = "Print the result as JSON.")
  private boolean json;

  @Mixin private ConnectionOptions connection = new ConnectionOptions();

  /** Does the command's work, and returns its exit code. */
  abstract int call(DagspanClient client);

  @Override
  public final Integer call() {
    try (DagspanClient client = DagspanClient.connect(connection.connection(environment()))) {
      return call(client);
    }
  }

  final boolean wantsJson() {
    return json;
  }

  final Map<String, String> environment() {
    return terminal().environment();
  }

  /** Follows a run to its end, prints its result, and returns the exit code for it. */
  final int follow(DagspanClient client, RunSummary run) {
    CompletableFuture<Integer> stop = stopSignal();
    CompletableFuture<RunSummary> ended = client.awaitAsync(run);
    if (!ended.isDone()) {
      new EventLog(run, terminal().err()).follow(client, ended, stop);
    }
    if (!ended.isDone()) {
      terminal().err().println("The run goes on; `dagspan cancel` would end it.");
      return stop.join();
    }
    // Waiting again throws the cause of a failed wait as it is.
    RunSummary result = ended.isCompletedExceptionally() ? client.await(run) : ended.join();
    if (json) {
      terminal().printJson(result);
    } else {
      RunText.describe(result).forEach(terminal().out()::println);
    }
    return result.state() == RunState.SUCCEEDED ? 0 : 1;
  }
}

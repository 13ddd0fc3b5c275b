package dev.dagspan.cli.remote;

import dev.dagspan.cli.Subcommand;
import dev.dagspan.cli.Terminal;
import dev.dagspan.cli.UsageException;
import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.ConnectionException;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Names;
import dev.dagspan.worker.CommandHandler;
import dev.dagspan.worker.Handler;
import dev.dagspan.worker.Worker;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code dagspan worker}. */
@Command(
    name = "worker",
    description = {
      "Work on a pool's tasks until stopped.",
      "Under --exec, whoever may publish a workflow can run any command as this user."
    },
    footer = {
      "  dagspan worker --exec",
      "  dagspan worker --exec --pool gpu --bootstrap-server kafka:9092",
      "  dagspan worker --simulate 0.1"
    })
public final class WorkerCommand extends Subcommand {
  @Option(names = "--exec", order = 1, description = "Execute each task's command with sh -c.")
  private boolean exec;

  @Option(
      names = "--simulate",
      paramLabel = "SCALE",
      order = 2,
      description = "Sleep each task's duration times SCALE, and execute nothing.")
  private @Nullable Double scale;

  @Option(
      names = "--pool",
      paramLabel = "NAME",
      split = ",",
      order = 3,
      description = "A pool to work for; may be repeated. Default: default.")
  private List<String> pools = new ArrayList<>();

  @Option(
      names = "--grace",
      paramLabel = "TIME",
      order = 4,
      description =
          "When told to stop, how long attempts may go on before they are handed back. Default: 5s.")
  // With the time to stop commands, within the 10 s that Docker allows.
  private Duration grace = Duration.ofSeconds(5);

  @Option(
      names = "--name",
      paramLabel = "NAME",
      order = 5,
      description = "Shown with its attempts. Default: the process id and the host.")
  private @Nullable String name;

  @Option(
      names = "--read-early",
      order = 6,
      description =
          "Read dispatches before their commit: shorter hops, and more repeated work if the scheduler fails.")
  private boolean readsEarly;

  @Mixin private NamespaceOption namespace = new NamespaceOption();
  @Mixin private ConnectionOptions connectionOptions = new ConnectionOptions();

  @Override
  public Integer call() throws InterruptedException {
    Handler handler = handler();
    Connection connection = connectionOptions.connection(terminal().environment());
    List<String> names =
        pools.isEmpty() ? List.of(Names.DEFAULT) : pools.stream().distinct().toList();
    List<Worker.Builder> builders = names.stream().map(pool -> builder(connection, pool)).toList();
    List<Worker> workers = new ArrayList<>();
    try {
      CompletableFuture<Integer> stop = stopSignal();
      for (Worker.Builder builder : builders) {
        workers.add(builder.start(handler));
      }
      say("working for pool " + String.join(", ", names) + " at " + connection);
      workers.forEach(worker -> onThread(() -> watch(worker, stop)));
      stop.get();
      say("stopping: attempts have " + RunText.length(grace) + " to finish");
      return 0;

    } catch (ExecutionException e) {
      throw e.getCause() instanceof ConnectionException denial
          ? denial
          : new IllegalStateException(e.getCause());
    } finally {
      // All at once, so that they share one grace time.
      for (Thread closing : workers.stream().map(worker -> onThread(worker::close)).toList()) {
        closing.join();
      }
    }
  }

  private Handler handler() {
    if (exec == (scale != null)) {
      throw new UsageException(
          "a worker needs either --exec, to execute tasks' commands, or --simulate SCALE");
    }
    if (scale == null) {
      return CommandHandler.create().onLine(this::printLine);
    }
    try {
      return Handler.simulating(scale);
    } catch (IllegalArgumentException e) {
      throw new UsageException("--simulate: " + e.getMessage(), e);
    }
  }

  private Worker.Builder builder(Connection connection, String pool) {
    try {
      Worker.Builder builder =
          Worker.builder(connection)
              .namespace(namespace.namespace(terminal().environment()))
              .pool(pool)
              .grace(grace)
              .readEarly(readsEarly);
      return name == null ? builder : builder.name(name);
    } catch (IllegalArgumentException e) {
      throw new UsageException(String.valueOf(e.getMessage()), e);
    }
  }

  private void printLine(Dispatch dispatch, String line) {
    terminal().err().println(Terminal.safeLines(label(dispatch) + " | " + line));
  }

  private void say(String line) {
    terminal().err().println(Terminal.safe(line));
  }

  private static String label(Dispatch dispatch) {
    return Terminal.safe(dispatch.run() + " " + dispatch.task());
  }

  private static void watch(Worker worker, CompletableFuture<Integer> stop) {
    try {
      worker.await();
    } catch (InterruptedException | RuntimeException e) {
      stop.completeExceptionally(e);
    }
  }

  private static Thread onThread(Runnable work) {
    Thread thread = new Thread(work, "dagspan-worker-command");
    thread.start();
    return thread;
  }
}

package dev.dagspan.cli;

import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * A command of {@code dagspan}. It returns its exit code, or throws {@link UsageException} or
 * {@link FailureException}. Its footer holds its examples.
 */
public abstract class Subcommand implements Callable<Integer> {
  @Option(
      names = {"-v", "--verbose"},
      order = 1000,
      description = "Log more, with Kafka's warnings. Twice: all of Kafka's log.")
  boolean[] verbose = {};

  @Option(
      names = {"-h", "--help"},
      order = 1001,
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  private @Nullable Terminal terminal;

  void attach(Terminal terminal) {
    this.terminal = terminal;
  }

  public final Terminal terminal() {
    return Objects.requireNonNull(terminal);
  }

  /** Whether the process ends when this command does. */
  protected final boolean ownsProcess() {
    return terminal().isOfProcess();
  }

  /**
   * From this call on, the first signal to stop completes the result with the exit code that a
   * shell expects of it, and leaves the command to clean up. A second one ends the process.
   */
  protected final CompletableFuture<Integer> stopSignal() {
    return ownsProcess() ? Signals.intercept() : new CompletableFuture<>();
  }
}

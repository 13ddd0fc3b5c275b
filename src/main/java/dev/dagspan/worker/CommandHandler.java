package dev.dagspan.worker;

import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Limits;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Executes each task's command with {@code sh -c}. Whoever may publish a workflow to the pool can
 * so run anything as this process's user. A task without a command succeeds at once.
 *
 * <p>The task's data reaches the command in {@code DAGSPAN_*} variables and files, never as part of
 * its text. What it writes to the file {@code $DAGSPAN_OUTPUT} is the task's output. Stopping an
 * attempt stops every process that it started.
 */
public final class CommandHandler implements Handler {
  /** The exit code with which a command skips its task. */
  public static final int EXIT_SKIPPED = 99;

  /** The exit code with which a command fails, and rules out retries. */
  public static final int EXIT_FAILED_FINALLY = 98;

  private static final int ERROR_CHARS = Limits.ERROR_LENGTH / 2;

  private final @Nullable Path directory;
  private final BiConsumer<Dispatch, String> onLine;

  private CommandHandler(@Nullable Path directory, BiConsumer<Dispatch, String> onLine) {
    this.directory = directory;
    this.onLine = onLine;
  }

  /** A handler that works in this process's directory, and drops what commands print. */
  public static CommandHandler create() {
    return new CommandHandler(null, (dispatch, line) -> {});
  }

  /** The same, working in another directory. */
  public CommandHandler in(Path directory) {
    return new CommandHandler(directory, onLine);
  }

  /** The same, passing on each line of a command's stdout and stderr, from several threads. */
  public CommandHandler onLine(BiConsumer<Dispatch, String> onLine) {
    return new CommandHandler(directory, onLine);
  }

  @Override
  public Outcome handle(Dispatch dispatch) throws InterruptedException {
    String command = dispatch.command();
    if (command == null) {
      return Outcome.succeeded();
    }
    if (command.indexOf('\0') >= 0) {
      return Outcome.failedFinally("the command holds a NUL character");
    }
    try (CommandFiles files = CommandFiles.create()) {
      ProcessBuilder builder = ProcessTree.launcher(files.directory());
      builder.directory(directory == null ? null : directory.toFile());
      CommandEnvironment.fill(builder.environment(), dispatch, command, files);
      return run(ProcessTree.start(builder, files), line -> onLine.accept(dispatch, line), files);
    } catch (IOException e) {
      return Outcome.failed("cannot run the command: " + e.getMessage());
    }
  }

  private static Outcome run(ProcessTree tree, Consumer<String> lines, CommandFiles files)
      throws InterruptedException, IOException {
    LineReader stdout = LineReader.start(tree.root().getInputStream(), lines, 0);
    LineReader stderr = LineReader.start(tree.root().getErrorStream(), lines, ERROR_CHARS);
    int exit;
    try {
      exit = tree.root().waitFor();
      stdout.awaitEnd();
      stderr.awaitEnd();
    } catch (InterruptedException e) {
      tree.kill();
      throw e;
    }
    if (exit == 0) {
      return files.outcome();
    }
    if (exit == EXIT_SKIPPED) {
      return Outcome.skipped();
    }
    String tail = stderr.tail();
    String error = "exit code " + exit + (tail.isEmpty() ? "" : ": " + tail);
    return exit == EXIT_FAILED_FINALLY ? Outcome.failedFinally(error) : Outcome.failed(error);
  }
}

package dev.dagspan.cli.file;

import dev.dagspan.format.WorkflowFiles;
import dev.dagspan.protocol.Workflow;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A mixin for every command that takes a workflow file. */
public final class WorkflowLoader {
  @Option(names = "--format", paramLabel = "FORMAT", description = "The file's format.")
  private @Nullable String format;

  /** Reads the file that a command-line argument names; {@code -} is standard input. */
  public Workflow load(String file) {
    return file.equals("-")
        ? WorkflowFiles.read(System.in, "<stdin>")
        : WorkflowFiles.read(Path.of(file));
  }

  public Workflow load(Path file) {
    return load(file.toString());
  }
}

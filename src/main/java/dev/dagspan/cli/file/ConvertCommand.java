package dev.dagspan.cli.file;

import dev.dagspan.cli.FailureException;
import dev.dagspan.cli.Subcommand;
import dev.dagspan.cli.UsageException;
import dev.dagspan.format.FileFormat;
import dev.dagspan.format.WorkflowWriter;
import dev.dagspan.protocol.Workflow;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Rewrites a workflow file in dagspan's own format. */
@Command(
    name = "convert",
    description = {
      "Write a workflow file of any format as dagspan's JSON or YAML.",
      "Comments, descriptions and x- fields are not carried over."
    },
    footer = {
      "  dagspan convert tasks.csv -o tasks.yaml",
      "  dagspan convert build.dot > build.json",
      "  generate-dag | dagspan convert - --to yaml"
    })
public final class ConvertCommand extends Subcommand {
  @Parameters(paramLabel = "FILE", description = "A workflow, or - for stdin.")
  private String file = "-";

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      description = "Write to this file. Default: stdout.")
  private @Nullable Path output;

  @Option(
      names = "--to",
      paramLabel = "FORMAT",
      description = "json or yaml. Default: by the output's name, or else json.")
  private @Nullable String to;

  @Mixin private WorkflowLoader loader = new WorkflowLoader();

  @Override
  public Integer call() {
    FileFormat format = outputFormat();
    Workflow workflow = loader.load(file);
    try {
      if (output == null || output.toString().equals("-")) {
        write(workflow, format, terminal().out());
      } else {
        writeFile(workflow, format, output);
      }
    } catch (NoSuchFileException e) {
      throw new UsageException("cannot write " + output + ": its folder does not exist", e);
    } catch (AccessDeniedException e) {
      throw new UsageException("cannot write " + output + ": permission denied", e);
    } catch (IOException e) {
      throw new FailureException("cannot write " + output + ": " + e.getMessage(), e);
    }
    return ExitCode.OK;
  }

  private FileFormat outputFormat() {
    FileFormat format = to == null ? null : FileFormat.ofName("." + to);
    if (to == null) {
      format = output == null ? null : FileFormat.ofName(output.toString());
      format = format == null ? FileFormat.JSON : format;
    }
    if (format != FileFormat.JSON && format != FileFormat.YAML) {
      throw new UsageException("convert writes json or yaml, not " + (to == null ? format : to));
    }
    return format;
  }

  private void writeFile(Workflow workflow, FileFormat format, Path path) throws IOException {
    if (!file.equals("-") && Files.exists(path) && Files.isSameFile(Path.of(file), path)) {
      throw new UsageException(path + " is the input, and would lose its comments; name another");
    }
    try (Writer out = Files.newBufferedWriter(path)) {
      write(workflow, format, out);
    }
  }

  private static void write(Workflow workflow, FileFormat format, Writer out) throws IOException {
    if (format == FileFormat.YAML) {
      WorkflowWriter.yaml(workflow, out);
    } else {
      WorkflowWriter.json(workflow, out);
    }
  }
}

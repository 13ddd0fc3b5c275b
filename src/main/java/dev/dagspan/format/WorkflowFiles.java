package dev.dagspan.format;

import dev.dagspan.protocol.Workflow;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads workflow files. */
public final class WorkflowFiles {
  private WorkflowFiles() {}

  public static Workflow read(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return read(in, file.toString());
    } catch (IOException e) {
      throw new InvalidInputException(file + ": cannot be read");
    }
  }

  public static Workflow read(InputStream in, String displayName) {
    return Records.workflow(in);
  }
}

package dev.dagspan.cli.host;

import dev.dagspan.cli.FailureException;
import dev.dagspan.embedded.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The temporary folder of one local run. It is gone when the process ends, unless by a kill. */
final class Workspace implements AutoCloseable {
  private static final int ATTEMPTS = 5;

  private final Path root;
  private final boolean endsWithProcess;

  private Workspace(Path root, boolean endsWithProcess) {
    this.root = root;
    this.endsWithProcess = endsWithProcess;
  }

  /**
   * @param endsWithProcess whether to remove it only as the process ends
   */
  static Workspace create(boolean endsWithProcess) {
    try {
      Workspace workspace =
          new Workspace(Files.createTempDirectory("dagspan-run-"), endsWithProcess);
      if (endsWithProcess) {
        workspace.root.toFile().deleteOnExit();
        Runtime.getRuntime().addShutdownHook(new Thread(workspace::removeUnderItsUsers));
      }
      return workspace;
    } catch (IOException e) {
      throw new FailureException(
          "cannot make a folder in "
              + System.getProperty("java.io.tmpdir")
              + ": "
              + Folders.explain(e),
          e);
    }
  }

  Path root() {
    return root;
  }

  @Override
  public void close() {
    if (!endsWithProcess) {
      Folders.delete(root);
    }
  }

  /**
   * Kafka still runs, and would make its folders anew. A file in their place prevents that, until
   * Java removes it as its very last act.
   */
  private void removeUnderItsUsers() {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      Folders.delete(root);
      try {
        Files.createFile(root);
        return;
      } catch (IOException e) {
        // The folder is back already.
      }
    }
  }
}

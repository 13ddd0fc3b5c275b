package dev.dagspan.cli.host;

import dev.dagspan.cli.FailureException;
import dev.dagspan.cli.UsageException;
import dev.dagspan.client.RefusedException;
import dev.dagspan.dashboard.DashboardException;
import dev.dagspan.embedded.BrokerException;
import dev.dagspan.embedded.Folders;
import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.ConnectionException;
import dev.dagspan.streams.SetupException;
import java.nio.file.Path;
import java.util.Objects;

/** Words the failure of a hosted part as one line, free of secrets. */
final class Failures {
  private Failures() {}

  /**
   * @param folder where the process keeps its data
   */
  static RuntimeException explain(RuntimeException failure, Connection connection, Path folder) {
    if (failure instanceof UsageException
        || failure instanceof FailureException
        || failure instanceof RefusedException) {
      return failure;
    }

    // Whichever part notices a full disk first tells of it in its own, roundabout way.
    if (Folders.diskIsFull(folder)) {
      return diskIsFull(folder);
    }
    Throwable cause = failure;
    while (!isWordedForUsers(cause) && cause.getCause() != null) {
      cause = cause.getCause();
    }
    if (cause instanceof OutOfMemoryError error) {
      throw error;
    }
    String line = isWordedForUsers(cause) ? messageOf(cause) : "cannot go on: " + cause;
    return new FailureException(connection.redact(line).replace('\n', ' '), failure);
  }

  static FailureException diskIsFull(Path folder) {
    return new FailureException("the disk that holds " + folder + " is full");
  }

  private static boolean isWordedForUsers(Throwable failure) {
    return failure instanceof BrokerException
        || failure instanceof ConnectionException
        || failure instanceof DashboardException
        || failure instanceof SetupException;
  }

  private static String messageOf(Throwable failure) {
    return Objects.toString(failure.getMessage(), failure.toString());
  }
}

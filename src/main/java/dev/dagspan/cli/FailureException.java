package dev.dagspan.cli;

import org.jspecify.annotations.Nullable;

/** A run or a service failed. Ends the command with its message and exit code 1. */
public final class FailureException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public FailureException(String message) {
    super(message);
  }

  public FailureException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}

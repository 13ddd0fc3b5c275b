package dev.dagspan.streams;

/** The scheduler cannot start, or cannot go on. The message is one line for an operator. */
public final class SetupException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public SetupException(String message) {
    super(message);
  }

  public SetupException(String message, Throwable cause) {
    super(message, cause);
  }
}

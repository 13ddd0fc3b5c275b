package dev.dagspan.protocol;

/**
 * Kafka or the scheduler cannot be reached, or does not admit this client. The message is one line
 * for the user. Kafka's own exception is not kept as the cause, since it may quote a secret.
 */
public final class ConnectionException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public ConnectionException(String message) {
    super(message);
  }
}

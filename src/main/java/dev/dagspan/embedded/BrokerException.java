package dev.dagspan.embedded;

import org.jspecify.annotations.Nullable;

/** The embedded broker cannot start or go on. The message is one line for the user. */
public final class BrokerException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  BrokerException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}

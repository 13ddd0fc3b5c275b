package dev.dagspan.client;

import dev.dagspan.protocol.Rejection;

/** A workflow or a command was refused. The message is the reason. */
public final class RefusedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Rejection.Code code;

  public RefusedException(Rejection.Code code, String reason) {
    super(reason);
    this.code = code;
  }

  public Rejection.Code code() {
    return code;
  }
}

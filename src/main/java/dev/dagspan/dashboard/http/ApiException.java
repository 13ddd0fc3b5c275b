package dev.dagspan.dashboard.http;

import java.util.Locale;

/** A request that cannot be served, with the status and the JSON to answer it with. */
final class ApiException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** The kinds of error. Those that a rejection has too are spelt as it spells them. */
  enum Code {
    INVALID(400),
    UNAUTHORIZED(401),
    FORBIDDEN(403),
    NOT_FOUND(404),
    UNKNOWN_RUN(404),
    METHOD_NOT_ALLOWED(405),
    CONFLICT(409),
    TOO_LARGE(413),
    SUMMARIZED(422),
    INTERNAL(500),
    UNAVAILABLE(503);

    final int status;

    Code(int status) {
      this.status = status;
    }
  }

  /** The body of every error. */
  record Body(String code, String reason) {
    static Body of(Code code, String reason) {
      return new Body(code.name().toLowerCase(Locale.ROOT).replace('_', '-'), reason);
    }
  }

  final Code code;

  ApiException(Code code, String reason) {
    super(reason, null, false, false);
    this.code = code;
  }

  Body body() {
    return Body.of(code, String.valueOf(getMessage()));
  }
}

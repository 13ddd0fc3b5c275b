package dev.dagspan.cli;

import org.jspecify.annotations.Nullable;

/** Bad input or usage. Ends the command with its message and exit code 2. */
public final class UsageException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final boolean verbatim;

  public UsageException(String message) {
    this(message, null, false);
  }

  public UsageException(String message, @Nullable Throwable cause) {
    this(message, cause, false);
  }

  private UsageException(String message, @Nullable Throwable cause, boolean verbatim) {
    super(message, cause);
    this.verbatim = verbatim;
  }

  /** For text that names its own place, as a compiler's does: it is printed with no prefix. */
  public static UsageException verbatim(String text) {
    return new UsageException(text, null, true);
  }

  boolean isVerbatim() {
    return verbatim;
  }
}

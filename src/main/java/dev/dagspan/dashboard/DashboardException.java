package dev.dagspan.dashboard;

/** The dashboard cannot start or go on. The message is one line for the user. */
public final class DashboardException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  DashboardException(String message, Throwable cause) {
    super(message, cause);
  }
}

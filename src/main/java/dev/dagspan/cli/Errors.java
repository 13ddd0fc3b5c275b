package dev.dagspan.cli;

import dev.dagspan.client.RefusedException;
import dev.dagspan.protocol.ConnectionException;
import dev.dagspan.protocol.Rejection;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Tells the user why a command ended early, and picks the exit code. */
final class Errors {
  static final int FAILED = 1;
  static final int BAD_USAGE = 2;
  static final String OUT_OF_MEMORY =
      "out of memory: give Java more, as in JAVA_OPTS=-Xmx4g dagspan ...";

  private Errors() {}

  static int report(Throwable error, Terminal terminal, boolean withTrace) {
    terminal.out().flush();
    PrintWriter err = terminal.err();
    String message = Objects.toString(error.getMessage(), "");
    int exitCode = FAILED;
    boolean isBug = false;
    if (error instanceof ParameterException mistake) {
      reportMistake(mistake, err);
      return BAD_USAGE;
    } else if (error instanceof UsageException usage) {
      err.println((usage.isVerbatim() ? "" : "dagspan: ") + Terminal.safeLines(message.strip()));
      exitCode = BAD_USAGE;
    } else if (error instanceof RefusedException refused) {
      err.println("dagspan: " + Terminal.safeLines(message.strip()));
      exitCode = refused.code() == Rejection.Code.UNAVAILABLE ? FAILED : BAD_USAGE;
    } else if (error instanceof FailureException || error instanceof ConnectionException) {
      err.println("dagspan: " + Terminal.safeLines(message.strip()));
    } else if (error instanceof OutOfMemoryError) {
      err.println("dagspan: " + OUT_OF_MEMORY);
    } else {
      isBug = true;
      String advice = withTrace ? "" : " (--verbose shows where)";
      err.println("dagspan: internal error: " + Terminal.safe(error.toString()) + advice);
    }
    if (withTrace && isBug) {
      error.printStackTrace(err);
    }
    return exitCode;
  }

  private static void reportMistake(ParameterException mistake, PrintWriter err) {
    CommandLine command = mistake.getCommandLine();
    String message = Objects.toString(mistake.getMessage(), "").replaceFirst("^Error: ", "");
    if (mistake instanceof UnmatchedArgumentException unmatched) {
      if (command.getParent() == null && !unmatched.isUnknownOption()) {
        message = "Unknown command: '" + unmatched.getUnmatched().get(0) + "'";
      }
      List<String> alike = unmatched.getSuggestions();
      if (!alike.isEmpty()) {
        message += ". Did you mean " + String.join(" or ", alike) + "?";
      }
    }
    err.println("dagspan: " + Terminal.safeLines(message));
    err.println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
  }
}

package dev.dagspan.cli.host;

import dev.dagspan.cli.Terminal;
import java.time.Duration;
import java.util.Collection;
import java.util.stream.Collectors;

/** The last line of a terminal, which is drawn over and over. Elsewhere it shows nothing. */
final class StatusLine {
  private static final String ERASE = "\r\u001b[K";
  // With wrapping off the terminal cuts the line itself, however wide it and the characters are.
  private static final String WRAP_OFF = "\u001b[?7l";
  private static final String WRAP_ON = "\u001b[?7h";
  private static final int BAR = 20;
  private static final int NAMED_TASKS = 8;

  private final Terminal terminal;
  private boolean isShown;

  StatusLine(Terminal terminal) {
    this.terminal = terminal;
  }

  void set(String text) {
    if (terminal.errIsTerminal()) {
      write(ERASE + WRAP_OFF + Terminal.safe(text) + WRAP_ON);
      isShown = true;
    }
  }

  void setProgress(int ended, int total, Duration elapsed, Collection<String> running) {
    int filled = (int) ((long) BAR * Math.min(ended, total) / total);
    String names = running.stream().limit(NAMED_TASKS).collect(Collectors.joining(", "));
    set(
        "[%s%s] %s/%s  %ss  %s running%s"
            .formatted(
                "#".repeat(filled),
                "-".repeat(BAR - filled),
                ended,
                total,
                elapsed.toSeconds(),
                running.size(),
                running.isEmpty() ? "" : ": " + names));
  }

  /** Makes way for an ordinary line, until the status is next set. */
  void hide() {
    if (isShown) {
      write(ERASE);
      isShown = false;
    }
  }

  private void write(String text) {
    terminal.err().print(text);
    terminal.err().flush();
  }
}

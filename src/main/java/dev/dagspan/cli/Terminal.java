package dev.dagspan.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dagspan.protocol.Json;
import java.io.BufferedWriter;
import java.io.File;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.Locale;
import java.util.Map;

/** A command's surroundings: its streams, in UTF-8 whatever the locale, and its environment. */
public final class Terminal {
  private static final int DEFAULT_WIDTH = 100;
  private static final int LEAST_WIDTH = 20;

  private final InputStream in;
  private final PrintWriter out;
  private final PrintWriter err;
  private final Map<String, String> environment;
  private final boolean ofProcess;
  private int width;

  private Terminal(
      InputStream in,
      OutputStream out,
      OutputStream err,
      Map<String, String> environment,
      boolean ofProcess) {
    this.in = in;
    this.out = new PrintWriter(new BufferedWriter(new OutputStreamWriter(out, UTF_8)), false);
    this.err = new PrintWriter(new BufferedWriter(new OutputStreamWriter(err, UTF_8)), true);
    this.environment = environment;
    this.ofProcess = ofProcess;
  }

  static Terminal ofProcess() {
    return new Terminal(
        System.in,
        new FileOutputStream(FileDescriptor.out),
        new FileOutputStream(FileDescriptor.err),
        System.getenv(),
        true);
  }

  /** Plain streams in place of the process's own. */
  public static Terminal of(
      InputStream in, OutputStream out, OutputStream err, Map<String, String> environment) {
    return new Terminal(in, out, err, Map.copyOf(environment), false);
  }

  public InputStream in() {
    return in;
  }

  /** For results. Buffered until it is flushed or the command ends. */
  public PrintWriter out() {
    return out;
  }

  /** For progress and errors. Each line is flushed. */
  public PrintWriter err() {
    return err;
  }

  public Map<String, String> environment() {
    return environment;
  }

  /** Prints a result as one line of JSON. */
  public void printJson(Object value) {
    out.println(new String(Json.write(value), UTF_8));
    out.flush();
  }

  /** Whether a person reads the results on a terminal that can move its cursor. */
  public boolean outIsTerminal() {
    return isTerminal("out");
  }

  public boolean errIsTerminal() {
    return isTerminal("err");
  }

  public boolean outHasColor() {
    return outIsTerminal() && allowsColor();
  }

  public boolean errHasColor() {
    return errIsTerminal() && allowsColor();
  }

  /** The columns of the terminal, or a width that suits a file. */
  public synchronized int width() {
    if (width == 0) {
      int columns = positiveOrZero(environment.getOrDefault("COLUMNS", ""));
      if (columns == 0 && (outIsTerminal() || errIsTerminal())) {
        columns = askForColumns();
      }
      width = columns == 0 ? DEFAULT_WIDTH : Math.max(LEAST_WIDTH, columns);
    }
    return width;
  }

  /** The text on one line, with whatever could steer a terminal or reorder the line spelt out. */
  public static String safe(String text) {
    return escape(text, false);
  }

  /** Like {@link #safe}, but keeps line breaks and tabs. */
  public static String safeLines(String text) {
    return escape(text.replace("\r\n", "\n"), true);
  }

  boolean isOfProcess() {
    return ofProcess;
  }

  private boolean allowsColor() {
    return environment.getOrDefault("NO_COLOR", "").isEmpty();
  }

  // Java cannot ask about one stream, so the launcher tells which are terminals.
  @SuppressWarnings("SystemConsoleNull")
  private boolean isTerminal(String stream) {
    if (!ofProcess || "dumb".equals(environment.get("TERM"))) {
      return false;
    }
    String terminals = System.getProperty("dagspan.terminals");
    return terminals == null ? System.console() != null : terminals.contains(stream);
  }

  private static int askForColumns() {
    try {
      Process stty =
          new ProcessBuilder("stty", "size")
              .redirectInput(new File("/dev/tty"))
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      String rowsAndColumns = new String(stty.getInputStream().readAllBytes(), UTF_8).strip();
      return positiveOrZero(rowsAndColumns.substring(rowsAndColumns.indexOf(' ') + 1));
    } catch (IOException e) {
      return 0;
    }
  }

  private static int positiveOrZero(String text) {
    return text.matches("[0-9]{1,4}") ? Integer.parseInt(text) : 0;
  }

  private static String escape(String text, boolean keepLayout) {
    StringBuilder escaped = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (!steers(c) || (keepLayout && (c == '\n' || c == '\t'))) {
        escaped.append(c);
      } else {
        escaped.append(
            switch (c) {
              case '\n' -> "\\n";
              case '\r' -> "\\r";
              case '\t' -> "\\t";
              default -> String.format(Locale.ROOT, "\\u%04x", (int) c);
            });
      }
    }
    return escaped.toString();
  }

  private static boolean steers(char c) {
    boolean separatesOrOverrides = c >= 0x2028 && c <= 0x202e;
    boolean isolates = c >= 0x2066 && c <= 0x2069;
    return Character.isISOControl(c) || separatesOrOverrides || isolates;
  }
}

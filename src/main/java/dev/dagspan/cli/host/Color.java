package dev.dagspan.cli.host;

import java.util.regex.Pattern;

/** The colours of a run's progress. They only ever stress a word that says the same. */
enum Color {
  FAINT(2),
  RED(31),
  GREEN(32),
  YELLOW(33),
  CYAN(36);

  private static final Pattern ANY = Pattern.compile("\u001b\\[[0-9;]*m");

  private final int code;

  Color(int code) {
    this.code = code;
  }

  String paint(String text, boolean isAllowed) {
    return isAllowed ? "\u001b[" + code + "m" + text + "\u001b[0m" : text;
  }

  /** A program's own colours would only be clutter once they are spelt out. */
  static String strip(String text) {
    return ANY.matcher(text).replaceAll("");
  }
}

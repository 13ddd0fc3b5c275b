package dev.dagspan.format.text;

import java.util.Locale;

/** Puts the input's own text, and limits, into a message. */
public final class Quotes {
  private static final int LONGEST = 120;
  private static final int KIB = 1024;

  private Quotes() {}

  /** The text in quotes, on one line, and without its middle if it is long. */
  public static String of(String text) {
    if (text.length() <= LONGEST) {
      return "'" + visible(text) + "'";
    }
    int start = text.offsetByCodePoints(0, LONGEST / 4);
    int end = text.offsetByCodePoints(text.length(), -LONGEST / 4);
    return "'" + visible(text.substring(0, start) + "..." + text.substring(end)) + "'";
  }

  /** Spells out the characters that would steer a terminal or that cannot be seen. */
  public static String visible(CharSequence text) {
    StringBuilder shown = new StringBuilder();
    text.codePoints()
        .forEach(
            c -> {
              if (c == '\n') {
                shown.append("\\n");
              } else if (!isHidden(c)) {
                shown.appendCodePoint(c);
              } else {
                for (char unit : Character.toChars(c)) {
                  shown.append("\\u%04x".formatted((int) unit));
                }
              }
            });
    return shown.toString();
  }

  /** Whether a character steers a terminal or cannot be seen. */
  public static boolean isHidden(int codePoint) {
    int type = Character.getType(codePoint);
    return type == Character.CONTROL
        || type == Character.FORMAT
        || type == Character.SURROGATE
        || (type == Character.SPACE_SEPARATOR && codePoint != ' ')
        || type == Character.LINE_SEPARATOR
        || type == Character.PARAGRAPH_SEPARATOR;
  }

  /** A number with its thousands marked. */
  public static String count(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  /** A size in the largest unit of which it is a whole number. */
  public static String size(long bytes) {
    if (bytes % (KIB * KIB) == 0) {
      return bytes / (KIB * KIB) + " MiB";
    }
    return bytes % KIB == 0 ? bytes / KIB + " KiB" : count(bytes) + " bytes";
  }
}

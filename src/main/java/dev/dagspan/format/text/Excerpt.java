package dev.dagspan.format.text;

import java.io.IOException;
import java.io.Reader;
import java.util.List;

/** The text around a finding, with a mark under its column. A line may be of any length. */
final class Excerpt {
  private static final int WIDTH = 120;
  private static final int MOST_BEFORE = 80;

  private final Place place;
  private final int firstColumn;
  private final StringBuilder text = new StringBuilder();

  private Excerpt(Place place) {
    this.place = place;
    this.firstColumn = Math.max(1, place.column() - MOST_BEFORE);
  }

  /** One for each finding, in a single pass. The findings must be in the order of the text. */
  static List<Excerpt> of(List<Finding> findings, Reader source) throws IOException {
    List<Excerpt> excerpts = findings.stream().map(each -> new Excerpt(each.place())).toList();
    char[] buffer = new char[8192];
    int firstOpen = 0;
    int line = 1;
    int column = 1;
    char previous = 0;
    for (int count = 0; count >= 0 && firstOpen < excerpts.size(); count = source.read(buffer)) {
      for (int i = 0; i < count; i++) {
        char c = buffer[i];
        if (c == '\r' || c == '\n') {
          line += c == '\n' && previous == '\r' ? 0 : 1;
          column = 1;
        } else {
          while (firstOpen < excerpts.size() && excerpts.get(firstOpen).endsBefore(line, column)) {
            firstOpen++;
          }
          for (int e = firstOpen; e < excerpts.size() && excerpts.get(e).holds(line, column); e++) {
            excerpts.get(e).text.append(c == '\t' ? ' ' : c);
          }
          column++;
        }
        previous = c;
      }
    }
    return excerpts;
  }

  private boolean endsBefore(int line, int column) {
    return place.line() < line || (place.line() == line && firstColumn + WIDTH <= column);
  }

  private boolean holds(int line, int column) {
    return place.line() == line && firstColumn <= column;
  }

  /** The lines to put under the message, each after a line break; or nothing. */
  String lines() {
    if (text.toString().isBlank()) {
      return "";
    }
    String cut = firstColumn > 1 ? "..." : "";
    String number = "%5s".formatted(place.line());
    String shown = cut + Quotes.visible(text) + (text.length() == WIDTH ? "..." : "");
    String lines = "\n" + number + " | " + shown.stripTrailing();
    if (place.column() == 0) {
      return lines;
    }
    String before = text.substring(0, Math.min(text.length(), place.column() - firstColumn));
    int indent = cut.length() + Quotes.visible(before).length();
    return lines + "\n" + " ".repeat(number.length()) + " | " + " ".repeat(indent) + "^";
  }
}

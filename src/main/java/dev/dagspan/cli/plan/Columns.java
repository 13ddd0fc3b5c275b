package dev.dagspan.cli.plan;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;

/** A table of figures, aligned to the right. Its last column is text of any length. */
final class Columns {
  private final List<String[]> rows = new ArrayList<>();
  private final int[] widths;

  Columns(String... headings) {
    widths = new int[headings.length - 1];
    add(headings);
  }

  void add(String... cells) {
    rows.add(cells);
    for (int i = 0; i < widths.length; i++) {
      widths[i] = Math.max(widths[i], cells[i].length());
    }
  }

  void print(PrintWriter out) {
    for (String[] cells : rows) {
      StringBuilder line = new StringBuilder();
      for (int i = 0; i < widths.length; i++) {
        line.append(" ".repeat(2 + widths[i] - cells[i].length())).append(cells[i]);
      }
      out.println(line.append("  ").append(cells[widths.length]).toString().stripTrailing());
    }
  }
}

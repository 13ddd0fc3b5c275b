package dev.dagspan.core.price;

import java.util.List;

/** The built-in prices. */
public final class Prices {
  private Prices() {}

  /** The names of the built-in prices. */
  public static List<String> names() {
    return List.of(
        "auto",
        "successors",
        "paths",
        "dependence",
        "composite",
        "critical-path",
        "coffman-graham",
        "fifo",
        "descendants",
        "random");
  }

  /** Checks the name of a price. */
  public static String parse(String text) {
    if (!names().contains(text)) {
      throw new IllegalArgumentException(
          "unknown price; the prices are " + String.join(", ", names()));
    }
    return text;
  }
}

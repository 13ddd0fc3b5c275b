package dev.dagspan.format.draw;

/** Where the marks of a time axis go. */
final class Axis {
  private Axis() {}

  /** The least of 1, 2, 5, 10, 20 and so on that cuts the length into at most so many parts. */
  static long step(long length, int mostParts) {
    for (long power = 1; ; power *= 10) {
      for (long step : new long[] {power, 2 * power, 5 * power}) {
        if ((length + step - 1) / step <= Math.max(1, mostParts)) {
          return step;
        }
      }
    }
  }
}

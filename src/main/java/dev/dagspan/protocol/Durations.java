package dev.dagspan.protocol;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;

/** Lengths of time as messages and people write them. They are kept to the microsecond. */
public final class Durations {
  private static final BigDecimal MOST_SECONDS = BigDecimal.valueOf(Limits.TOTAL_WORK.toSeconds());
  private static final BigDecimal HALF_A_MICROSECOND = new BigDecimal("0.0000005");

  private Durations() {}

  /**
   * Reads seconds, or text such as {@code 90s}, {@code 1h30m}, {@code 250ms}, {@code 5 min}, {@code
   * 1.5h}, {@code 00:01:30} or {@code PT90S}. A comma may stand for the decimal point.
   *
   * @throws IllegalArgumentException with the cause, if it is no length of time, is negative, or is
   *     ambiguous like {@code 1:30} and {@code 1,500}
   */
  public static Duration parse(String text) {
    return ofSeconds(DurationText.seconds(text));
  }

  /**
   * Rounds seconds to the microsecond.
   *
   * @throws IllegalArgumentException with the cause, if they are negative or beyond all limits
   */
  public static Duration ofSeconds(BigDecimal seconds) {
    if (seconds.signum() < 0) {
      throw new IllegalArgumentException("is negative");
    }
    // Compared first, because rounding a number such as 1e999999999 would take minutes.
    if (seconds.compareTo(MOST_SECONDS) > 0) {
      throw new IllegalArgumentException(
          "is longer than the limit of " + Limits.DURATION.toDays() + " days");
    }
    if (seconds.compareTo(HALF_A_MICROSECOND) < 0) {
      return Duration.ZERO;
    }
    return ofMicros(seconds.movePointRight(6).setScale(0, RoundingMode.HALF_UP).longValueExact());
  }

  public static Duration ofMicros(long micros) {
    return Duration.ofSeconds(micros / 1_000_000, micros % 1_000_000 * 1_000);
  }

  public static long micros(Duration length) {
    return length.toSeconds() * 1_000_000 + length.toNanosPart() / 1_000;
  }

  /** The seconds, with no trailing zeros after the point. */
  public static BigDecimal seconds(Duration length) {
    long digits = micros(length);
    int scale = 6;
    while (scale > 0 && digits % 10 == 0) {
      digits /= 10;
      scale--;
    }
    return BigDecimal.valueOf(digits, scale);
  }
}

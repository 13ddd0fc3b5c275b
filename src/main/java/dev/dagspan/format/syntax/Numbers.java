package dev.dagspan.format.syntax;

import dev.dagspan.protocol.Limits;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** Reads numbers without ever computing with a huge one. */
public final class Numbers {
  private Numbers() {}

  /** The number, or null if it is none or if its digits or its exponent are past the limit. */
  public static @Nullable BigDecimal parse(String text) {
    if (text.length() > Limits.NUMBER_LENGTH) {
      return null;
    }
    try {
      BigDecimal number = new BigDecimal(text);
      return Math.abs((long) number.scale()) > Limits.NUMBER_LENGTH ? null : number;
    } catch (NumberFormatException e) {
      return null;
    }
  }

  /** The number, or null if it is not whole or does not fit a long. {@code 4.0} is whole. */
  public static @Nullable Long whole(String text) {
    BigDecimal number = parse(text.strip());
    try {
      return number == null ? null : number.longValueExact();
    } catch (ArithmeticException e) {
      return null;
    }
  }
}

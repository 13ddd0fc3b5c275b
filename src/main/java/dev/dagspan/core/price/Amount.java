package dev.dagspan.core.price;

import java.math.BigInteger;

/**
 * A number that is not negative: {@code mantissa} times 2 to the {@code exponent}. Counts of paths
 * grow exponentially with depth, and overflow a {@code double} near 1,024 layers. An amount never
 * overflows, and is exact as long as it fits the bits that each operation is allowed.
 */
final class Amount implements Comparable<Amount> {
  static final Amount ZERO = new Amount(BigInteger.ZERO, 0);
  static final Amount ONE = new Amount(BigInteger.ONE, 0);

  private static final int DOUBLE_FRACTION_BITS = 52;

  private final BigInteger mantissa;
  private final long exponent;

  private Amount(BigInteger mantissa, long exponent) {
    this.mantissa = mantissa;
    this.exponent = exponent;
  }

  static Amount of(long value) {
    return new Amount(BigInteger.valueOf(value), 0);
  }

  static Amount of(double value) {
    if (!(value >= 0) || Double.isInfinite(value)) {
      throw new IllegalArgumentException("a price must be finite and at least 0, not " + value);
    }
    if (value == 0) {
      return ZERO;
    }
    int exponent = Math.getExponent(value) - DOUBLE_FRACTION_BITS;
    long mantissa = (long) Math.scalb(value, -exponent);
    int zeros = Long.numberOfTrailingZeros(mantissa);
    return new Amount(BigInteger.valueOf(mantissa >> zeros), (long) exponent + zeros);
  }

  boolean isZero() {
    return mantissa.signum() == 0;
  }

  Amount plus(Amount other, int bits) {
    if (isZero() || other.isZero()) {
      return isZero() ? other : this;
    }
    long lowest = Math.max(magnitude(), other.magnitude()) - bits;
    long common = Math.max(lowest, Math.min(exponent, other.exponent));
    return new Amount(mantissaAt(common).add(other.mantissaAt(common)), common);
  }

  Amount times(Amount other, int bits) {
    return new Amount(mantissa.multiply(other.mantissa), exponent + other.exponent).cutTo(bits);
  }

  /** Equal fractions give equal results, whatever their terms. Anything over zero is zero. */
  Amount dividedBy(Amount other, int bits) {
    if (isZero() || other.isZero()) {
      return ZERO;
    }
    int shift = Math.max(0, bits + other.mantissa.bitLength() - mantissa.bitLength());
    BigInteger quotient = mantissa.shiftLeft(shift).divide(other.mantissa);
    return new Amount(quotient, exponent - other.exponent - shift).cutTo(bits);
  }

  /** The bits in use. */
  int width() {
    return mantissa.bitLength();
  }

  /** The nearest {@code double} that is finite. */
  double toDouble() {
    Amount cut = cutTo(Long.SIZE);
    int scale = (int) Math.max(Short.MIN_VALUE, Math.min(Short.MAX_VALUE, cut.exponent));
    return Math.min(Double.MAX_VALUE, Math.scalb(cut.mantissa.doubleValue(), scale));
  }

  @Override
  public int compareTo(Amount other) {
    if (isZero() || other.isZero()) {
      return mantissa.signum() - other.mantissa.signum();
    }
    if (magnitude() != other.magnitude()) {
      return Long.compare(magnitude(), other.magnitude());
    }
    long common = Math.min(exponent, other.exponent);
    return mantissaAt(common).compareTo(other.mantissaAt(common));
  }

  private long magnitude() {
    return exponent + mantissa.bitLength();
  }

  private BigInteger mantissaAt(long newExponent) {
    return newExponent >= magnitude()
        ? BigInteger.ZERO
        : mantissa.shiftLeft((int) (exponent - newExponent));
  }

  private Amount cutTo(int bits) {
    int excess = mantissa.bitLength() - bits;
    return excess <= 0 ? this : new Amount(mantissa.shiftRight(excess), exponent + excess);
  }
}

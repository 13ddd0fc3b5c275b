package dev.dagspan.cli.plan;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** The value of {@code -k}: one number, or a range such as {@code 1..64}. */
record LaneRange(int first, int last, boolean isRange) {
  private static final int MOST_VALUES = 1_024;
  private static final Pattern SYNTAX = Pattern.compile("(-?\\d+)(?:\\.\\.(-?\\d+))?");

  static final class Converter implements ITypeConverter<LaneRange> {
    @Override
    public LaneRange convert(String text) {
      Matcher matcher = SYNTAX.matcher(text);
      if (!matcher.matches()) {
        throw new TypeConversionException(
            "'" + text + "' is neither a whole number nor a range such as 1..64");
      }
      boolean isRange = matcher.group(2) != null;
      int first = number(matcher.group(1));
      int last = isRange ? number(matcher.group(2)) : first;
      if (last < first) {
        throw new TypeConversionException("the range " + text + " runs backwards");
      }
      if (last - first >= MOST_VALUES) {
        throw new TypeConversionException("a range has at most " + MOST_VALUES + " values");
      }
      return new LaneRange(first, last, isRange);
    }

    private static int number(String digits) {
      double value = Double.parseDouble(digits);
      if (value < 1) {
        throw new TypeConversionException("k must be at least 1, not " + digits);
      }
      if (value > Integer.MAX_VALUE) {
        throw new TypeConversionException("k must be at most " + Integer.MAX_VALUE);
      }
      return (int) value;
    }
  }
}

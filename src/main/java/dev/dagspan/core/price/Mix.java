package dev.dagspan.core.price;

import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Reads a weighted mix of prices: terms of the form {@code [weight *] name}, joined by plus. */
final class Mix {
  private static final int MOST_CHARACTERS = 256;
  private static final String EXAMPLE = "0.7*critical-path + 0.3*successors";
  private static final Pattern WEIGHT = Pattern.compile("\\d+(\\.\\d*)?|\\.\\d+");
  private static final Pattern UNPRINTABLE = Pattern.compile("[^ -~]");

  private Mix() {}

  static Price parse(String text, Map<String, Price> byName) {
    if (text.length() > MOST_CHARACTERS) {
      throw new IllegalArgumentException("a price has at most " + MOST_CHARACTERS + " characters");
    }
    String[] terms = text.split("\\+", -1);
    if (terms.length == 1 && !text.contains("*")) {
      return named(text.strip(), byName);
    }
    Set<String> seen = new HashSet<>();
    Price sum = null;
    for (String term : terms) {
      int star = term.indexOf('*');
      double weight = star < 0 ? 1 : weight(term.substring(0, star).strip());
      String name = term.substring(star + 1).strip();
      Price price = named(name, byName);
      if (name.equals("auto")) {
        throw new IllegalArgumentException("'auto' is a search, and cannot be part of a mix");
      }
      if (!seen.add(name)) {
        throw new IllegalArgumentException("the mix has the price " + quoted(name) + " twice");
      }
      if (weight > 0) {
        Price weighted = price.normalized().times(weight);
        sum = sum == null ? weighted : sum.plus(weighted);
      }
    }
    if (sum == null) {
      throw new IllegalArgumentException("a mix of prices needs a weight above 0");
    }
    return sum;
  }

  private static double weight(String text) {
    if (!WEIGHT.matcher(text).matches()) {
      throw new IllegalArgumentException(
          "the weight " + quoted(text) + " is not a number of 0 or more; a mix reads " + EXAMPLE);
    }
    return Double.parseDouble(text);
  }

  private static Price named(String name, Map<String, Price> byName) {
    Price price = byName.get(name);
    if (price != null) {
      return price;
    }
    String problem = name.isEmpty() ? "a price's name is missing" : "unknown price " + quoted(name);
    for (String known : byName.keySet()) {
      if (isAlike(name.toLowerCase(Locale.ROOT), known)) {
        throw new IllegalArgumentException(problem + "; did you mean '" + known + "'?");
      }
    }
    throw new IllegalArgumentException(
        "%s; use one of %s, or a mix such as %s"
            .formatted(problem, String.join(", ", byName.keySet()), EXAMPLE));
  }

  /** Whether the two differ only in one stretch of at most two characters. */
  private static boolean isAlike(String typed, String known) {
    int shorter = Math.min(typed.length(), known.length());
    int same = 0;
    while (same < shorter && typed.charAt(same) == known.charAt(same)) {
      same++;
    }
    for (int back = 1;
        same < shorter
            && typed.charAt(typed.length() - back) == known.charAt(known.length() - back);
        back++) {
      same++;
    }
    return Math.max(typed.length(), known.length()) - same <= 2;
  }

  private static String quoted(String text) {
    return "'" + UNPRINTABLE.matcher(text).replaceAll("?") + "'";
  }
}

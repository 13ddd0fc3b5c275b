package dev.dagspan.format.text;

import java.util.Locale;
import java.util.Optional;

/** Finds what a misspelt word was likely meant to be. */
public final class Spelling {
  private static final int MOST_EDITS = 2;

  /** Keeps many mistakes among many long ids from taking quadratic time. */
  private long charactersLeft = 50_000_000;

  /** The closest of the known words, and of equally close ones the first. */
  public Optional<String> closest(String word, Iterable<String> known) {
    String typed = word.toLowerCase(Locale.ROOT);
    // In a short word, two edits make another word.
    int allowed = Math.min(MOST_EDITS, (typed.length() + 1) / 3);
    String best = null;
    for (String candidate : known) {
      charactersLeft -= candidate.length() + 1;
      if (allowed < 0 || charactersLeft < 0) {
        break;
      }
      String lower = candidate.toLowerCase(Locale.ROOT);
      while (allowed >= 0 && isWithin(allowed, typed, 0, lower, 0)) {
        best = candidate;
        allowed--;
      }
    }
    return Optional.ofNullable(best);
  }

  /** The end of a message that suggests the closest word, or nothing. */
  public String hint(String word, Iterable<String> known) {
    return closest(word, known).map(Spelling::suggest).orElse("");
  }

  public static String suggest(String word) {
    return "; did you mean " + Quotes.of(word) + "?";
  }

  /** Whether so many insertions, deletions, changes and swaps turn one rest into the other. */
  private static boolean isWithin(int edits, String a, int i, String b, int j) {
    while (i < a.length() && j < b.length() && a.charAt(i) == b.charAt(j)) {
      i++;
      j++;
    }
    int restOfA = a.length() - i;
    int restOfB = b.length() - j;
    if (restOfA == 0 || restOfB == 0) {
      return restOfA + restOfB <= edits;
    }
    if (edits == 0 || Math.abs(restOfA - restOfB) > edits) {
      return false;
    }
    boolean swapped =
        restOfA > 1
            && restOfB > 1
            && a.charAt(i) == b.charAt(j + 1)
            && a.charAt(i + 1) == b.charAt(j);
    return isWithin(edits - 1, a, i + 1, b, j + 1)
        || isWithin(edits - 1, a, i + 1, b, j)
        || isWithin(edits - 1, a, i, b, j + 1)
        || (swapped && isWithin(edits - 1, a, i + 2, b, j + 2));
  }
}

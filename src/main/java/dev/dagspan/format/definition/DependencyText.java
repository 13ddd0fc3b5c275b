package dev.dagspan.format.definition;

import dev.dagspan.format.syntax.Scalar;
import dev.dagspan.format.syntax.Unicode;
import dev.dagspan.format.text.Findings;
import dev.dagspan.format.text.Quotes;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Dependencies written as one string: {@code a, b}, {@code a; b}, {@code a | b} or {@code a b}. An
 * id may itself hold any of these separators, so the ids that exist decide.
 */
final class DependencyText {
  private static final String SEPARATORS = ",;|\n";
  private static final Set<String> WORDS_FOR_NONE = Set.of("", "-", "–", "—", "none", "n/a", "[]");

  private DependencyText() {}

  /** Whether the text can be nothing but a single id. */
  static boolean isOneId(String text) {
    return !meansNone(text)
        && !text.startsWith("[")
        && text.chars().noneMatch(c -> isSeparator(c) || Unicode.isSpace((char) c));
  }

  static List<String> split(Scalar written, Predicate<String> isTask, Findings findings) {
    String whole = Unicode.composed(written.text());
    if (!isTask.test(whole)) {
      whole = Unicode.trim(whole);
    }
    List<String> parts = parts(whole, isTask);
    if (!isTask.test(whole)) {
      return meansNone(whole) ? List.of() : parts;
    }
    if (parts.size() == 1) {
      parts = words(whole);
    }
    if (parts.size() > 1 && parts.stream().allMatch(isTask)) {
      findings.error(
          written.place(),
          "the dependency %s is ambiguous: it names one task, or %s; write a list such as [\"a\"]"
              .formatted(Quotes.of(whole), parts.size()));
    }
    return List.of(whole);
  }

  private static List<String> parts(String text, Predicate<String> isTask) {
    boolean bracketed = text.startsWith("[") && text.endsWith("]");
    String list = bracketed ? text.substring(1, text.length() - 1) : text;
    List<String> ids = new ArrayList<>();
    for (String piece : pieces(list, DependencyText::isSeparator)) {
      if (isTask.test(piece)) {
        ids.add(piece);
      } else if (isQuoted(piece)) {
        ids.add(piece.substring(1, piece.length() - 1));
      } else {
        // If no word is a task, one id with spaces is likely misspelt, and is reported as one.
        List<String> words = words(piece);
        ids.addAll(words.stream().anyMatch(isTask) ? words : List.of(piece));
      }
    }
    return ids;
  }

  private static List<String> words(String text) {
    return pieces(text, Unicode::isSpace);
  }

  private static List<String> pieces(String text, Predicate<Character> separates) {
    List<String> pieces = new ArrayList<>();
    int start = 0;
    for (int end = 0; end <= text.length(); end++) {
      if (end == text.length() || separates.test(text.charAt(end))) {
        String piece = Unicode.trim(text.substring(start, end));
        if (!piece.isEmpty()) {
          pieces.add(Unicode.composed(piece));
        }
        start = end + 1;
      }
    }
    return pieces;
  }

  private static boolean isQuoted(String piece) {
    char first = piece.charAt(0);
    return piece.length() > 2
        && (first == '"' || first == '\'')
        && piece.charAt(piece.length() - 1) == first;
  }

  private static boolean isSeparator(int c) {
    return SEPARATORS.indexOf(c) >= 0;
  }

  private static boolean meansNone(String text) {
    return WORDS_FOR_NONE.contains(text.toLowerCase(Locale.ROOT));
  }
}

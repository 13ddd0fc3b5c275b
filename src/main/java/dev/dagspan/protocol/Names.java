package dev.dagspan.protocol;

import java.util.Optional;

/** What a namespace, a pool or an id may be called. */
public final class Names {
  /** The namespace, and the pool, of whatever names none. */
  public static final String DEFAULT = "default";

  private Names() {}

  /**
   * Why the text cannot name a namespace or a pool, or nothing if it can. Dots are left out because
   * they separate the two in a dispatch topic's name.
   */
  public static Optional<String> nameProblem(String name) {
    if (name.isEmpty()) {
      return Optional.of("is empty");
    }
    if (name.length() > Limits.NAME_LENGTH) {
      return Optional.of("is longer than the limit of " + Limits.NAME_LENGTH + " characters");
    }
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      if (c >= 128 || !(Character.isLetterOrDigit(c) || c == '-' || c == '_')) {
        return Optional.of("may hold only ASCII letters, digits, '-' and '_'");
      }
    }
    return Optional.empty();
  }

  /** Why the text cannot be the id of a run or a task, or a workflow's name; or nothing. */
  public static Optional<String> idProblem(String id) {
    if (id.isBlank()) {
      return Optional.of("is empty");
    }
    if (id.length() > Limits.ID_LENGTH) {
      return Optional.of("is longer than the limit of " + Limits.ID_LENGTH + " characters");
    }
    for (int i = 0; i < id.length(); ) {
      int codePoint = id.codePointAt(i);
      if (Character.isISOControl(codePoint)) {
        return Optional.of("holds a control character");
      }
      if (Character.getType(codePoint) == Character.SURROGATE) {
        return Optional.of("holds half of a Unicode character");
      }
      i += Character.charCount(codePoint);
    }
    return Optional.empty();
  }
}

package dev.dagspan.format.syntax;

/** What a {@link Cursor} stands at. */
public enum Token {
  START_OBJECT,
  KEY,
  END_OBJECT,
  START_LIST,
  END_LIST,
  TEXT,
  NUMBER,
  BOOLEAN,
  NULL,
  /** Before the first token, and after the last. */
  NOTHING;

  /** Whether this is text, a number or a truth value. */
  public boolean isScalar() {
    return this == TEXT || this == NUMBER || this == BOOLEAN;
  }

  /** 1 if this opens an object or a list, -1 if it closes one, or else 0. */
  public int nesting() {
    return switch (this) {
      case START_OBJECT, START_LIST -> 1;
      case END_OBJECT, END_LIST -> -1;
      default -> 0;
    };
  }
}

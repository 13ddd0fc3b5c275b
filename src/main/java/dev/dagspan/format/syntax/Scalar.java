package dev.dagspan.format.syntax;

import dev.dagspan.format.text.Place;

/** A document of one piece of text, such as a table's cell or an attribute in DOT. */
public record Scalar(String text, Place place) implements Cursor {
  @Override
  public Token next() {
    return Token.NOTHING;
  }

  @Override
  public Token token() {
    return Token.TEXT;
  }
}

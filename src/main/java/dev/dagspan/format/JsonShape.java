package dev.dagspan.format;

import dev.dagspan.format.syntax.Cursor;
import dev.dagspan.format.syntax.Token;
import dev.dagspan.format.text.UnreadableException;

/** What a JSON document is, going by the first of its fields that tells. */
enum JsonShape {
  DEFINITION,
  PART,
  WFFORMAT;

  /** Anything unclear or broken counts as a definition, whose reader then says what is wrong. */
  static JsonShape of(Cursor json) {
    try {
      if (json.next() != Token.START_OBJECT) {
        return DEFINITION;
      }
      while (json.next() == Token.KEY && !json.text().equals("tasks")) {
        String key = json.text();
        if (key.equals("upload")) {
          return PART;
        }
        if (json.next() == Token.START_OBJECT && key.equals("workflow")) {
          return WFFORMAT;
        }
        json.skip();
      }
      return DEFINITION;
    } catch (UnreadableException e) {
      return DEFINITION;
    }
  }
}

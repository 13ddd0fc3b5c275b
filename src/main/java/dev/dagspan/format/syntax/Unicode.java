package dev.dagspan.format.syntax;

import dev.dagspan.protocol.Limits;
import java.text.Normalizer;

/** The forms and sizes of text. */
public final class Unicode {
  /** No character decomposes into more. */
  private static final int MOST_PARTS = 4;

  private Unicode() {}

  /** An id in the one form (NFC) in which accents compare equal, however they were typed. */
  public static String composed(String id) {
    // Normalizing can take quadratic time, and such an id is too long in any form.
    if (id.length() > MOST_PARTS * Limits.ID_LENGTH) {
      return id;
    }
    for (int i = 0; i < id.length(); i++) {
      if (id.charAt(i) >= 128) {
        return Normalizer.normalize(id, Normalizer.Form.NFC);
      }
    }
    return id;
  }

  /** The text with U+FFFD for each half of a character, which UTF-8 cannot hold. */
  public static String wellFormed(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (Character.isSurrogate(text.charAt(i))) {
        StringBuilder whole = new StringBuilder(text.length());
        text.codePoints()
            .map(c -> Character.getType(c) == Character.SURROGATE ? 0xfffd : c)
            .forEach(whole::appendCodePoint);
        return whole.toString();
      }
    }
    return text;
  }

  public static long utf8Length(String text) {
    long bytes = text.length();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c >= 0x80) {
        bytes += c < 0x800 || Character.isSurrogate(c) ? 1 : 2;
      }
    }
    return bytes;
  }

  /** The text without the padding around it, of which a spreadsheet's no-break space is a kind. */
  public static String trim(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isSpace(text.charAt(start))) {
      start++;
    }
    while (start < end && isSpace(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  public static boolean isSpace(char c) {
    return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == 0x200b || c == 0xfeff;
  }
}

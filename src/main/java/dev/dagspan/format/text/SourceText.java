package dev.dagspan.format.text;

import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PushbackReader;
import java.io.Reader;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/** A file's characters, however it was saved: decoded, and with no byte-order mark. */
public final class SourceText {
  /** The characters of {@link #start}, unless the text is shorter. */
  public static final int START_LENGTH = 64 * 1024;

  private static final char BYTE_ORDER_MARK = '\ufeff';

  private final Bytes bytes;
  private final Charset charset;

  private SourceText(Bytes bytes, Charset charset) {
    this.bytes = bytes;
    this.charset = charset;
  }

  /** Detects the encoding, unless one is named. */
  public static SourceText decode(Bytes bytes, @Nullable Charset named, Findings findings)
      throws IOException {
    return new SourceText(bytes, Encodings.of(bytes, named, findings));
  }

  /** Starts again at the first character. Only the reader opened last may be read. */
  public Reader open() throws IOException {
    return withoutMark(new InputStreamReader(bytes.open(), charset));
  }

  /** As much of the text as it takes to tell its format. */
  public String start() throws IOException {
    CharBuffer start = CharBuffer.allocate(START_LENGTH);
    try (Reader in = open()) {
      boolean more = true;
      while (more && start.hasRemaining()) {
        more = in.read(start) >= 0;
      }
    }
    return start.flip().toString();
  }

  public static Reader withoutMark(Reader text) throws IOException {
    PushbackReader reader = new PushbackReader(text);
    int first = reader.read();
    while (first == BYTE_ORDER_MARK) {
      first = reader.read();
    }
    if (first >= 0) {
      reader.unread(first);
    }
    return reader;
  }
}

package dev.dagspan.format.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import org.jspecify.annotations.Nullable;

/** Tells how a file's characters are encoded, and checks that all of them are. */
final class Encodings {
  private static final int CHUNK = 16 * 1024;
  private static final int SAMPLE = 512;

  private Encodings() {}

  /**
   * What decoding a whole file showed.
   *
   * @param firstFault where the first bytes stand that are no character
   * @param beyondAscii whether any character is not ASCII
   */
  private record Trial(@Nullable Place firstFault, boolean beyondAscii) {}

  /** A byte-order mark decides; then what the user named; then the bytes themselves. */
  static Charset of(Bytes bytes, @Nullable Charset named, Findings findings) throws IOException {
    String start;
    try (InputStream in = bytes.open()) {
      start = new String(in.readNBytes(SAMPLE), ISO_8859_1);
    }
    refuseArchives(start);
    Charset known = marked(start);
    if (known == null) {
      known = named != null ? named : wide(start);
    }
    Charset charset = known == null ? UTF_8 : known;
    Trial trial = decode(bytes, charset);
    Place fault = trial.firstFault();
    if (fault == null) {
      return charset;
    }
    if (known != null) {
      throw new UnreadableException(fault, "the bytes here are not " + charset);
    }
    Charset western = Charset.forName("windows-1252");
    if (trial.beyondAscii() || decode(bytes, western).firstFault() != null) {
      throw new UnreadableException(
          fault, "the bytes here are not UTF-8; save the file as UTF-8, or give its --encoding");
    }
    findings.warning(
        fault, "the file is not UTF-8, and was read as Windows-1252; --encoding names another");
    return western;
  }

  private static void refuseArchives(String start) {
    if (start.startsWith("PK\3\4") || start.startsWith("\320\317\21\340")) {
      throw new UnreadableException(
          Place.NONE, "this is a workbook or an archive; save the sheet as CSV, or unpack it");
    }
    if (start.startsWith("\37\213")) {
      throw new UnreadableException(Place.NONE, "this file is compressed with gzip; unpack it");
    }
  }

  private static @Nullable Charset marked(String start) {
    if (start.startsWith("\357\273\277")) {
      return UTF_8;
    }
    if (start.startsWith("\377\376\0\0") || start.startsWith("\0\0\376\377")) {
      return Charset.forName("UTF-32");
    }
    if (start.startsWith("\377\376")) {
      return UTF_16LE;
    }
    return start.startsWith("\376\377") ? UTF_16BE : null;
  }

  /** UTF-16 without its mark, which shows in the zero byte of each ASCII character. */
  private static @Nullable Charset wide(String start) {
    int[] zeros = new int[2];
    for (int i = 0; i < start.length(); i++) {
      zeros[i % 2] += start.charAt(i) == 0 ? 1 : 0;
    }
    if (Math.abs(zeros[0] - zeros[1]) <= start.length() / 8) {
      return null;
    }
    return zeros[0] > zeros[1] ? UTF_16BE : UTF_16LE;
  }

  private static Trial decode(Bytes bytes, Charset charset) throws IOException {
    CharsetDecoder decoder = charset.newDecoder();
    ByteBuffer encoded = ByteBuffer.allocate(CHUNK);
    CharBuffer decoded = CharBuffer.allocate(CHUNK * (int) Math.ceil(decoder.maxCharsPerByte()));
    Place fault = null;
    boolean beyondAscii = false;
    int line = 1;
    int column = 1;
    try (InputStream in = bytes.open()) {
      boolean ended = false;
      while (!ended && !(fault != null && beyondAscii)) {
        int count = in.read(encoded.array(), encoded.position(), encoded.remaining());
        ended = count < 0;
        encoded.position(encoded.position() + Math.max(count, 0)).flip();
        CoderResult result;
        do {
          result = decoder.decode(encoded, decoded.clear(), ended);
          char[] characters = decoded.array();
          for (int i = 0; i < decoded.position(); i++) {
            char c = characters[i];
            if (c == 0) {
              throw new UnreadableException(Place.NONE, "this is not a text file");
            }
            beyondAscii |= c >= 128;
            line += c == '\n' ? 1 : 0;
            column = c == '\n' ? 1 : column + 1;
          }
          if (result.isError()) {
            fault = fault == null ? new Place(line, column) : fault;
            encoded.position(encoded.position() + result.length());
          }
        } while (!result.isUnderflow());
        encoded.compact();
      }
    }
    return new Trial(fault, beyondAscii);
  }
}

package dev.dagspan.format.text;

import dev.dagspan.protocol.Limits;
import java.io.IOException;
import java.io.Reader;

/** Stops a parser that would gather an endless value or row in memory. */
public final class MeteredReader extends Reader {
  /** What a parser may have buffered beyond the value that it is at. */
  private static final int READ_AHEAD = 256 * 1024;

  private final Reader text;
  private Place reached = Place.ofLine(1);
  private long sinceProgress;

  public MeteredReader(Reader text) {
    this.text = text;
  }

  /** The parser has finished a value or a row, and goes on from this place. */
  public void progress(Place place) {
    reached = place;
    sinceProgress = 0;
  }

  public static UnreadableException tooLong(Place place) {
    return new UnreadableException(
        place,
        "a value here is longer than the limit of %s characters"
            .formatted(Quotes.count(Limits.VALUE_LENGTH)));
  }

  @Override
  public int read(char[] buffer, int offset, int length) throws IOException {
    if (sinceProgress > Limits.VALUE_LENGTH + READ_AHEAD) {
      throw tooLong(reached);
    }
    int count = text.read(buffer, offset, length);
    sinceProgress += Math.max(count, 0);
    return count;
  }

  @Override
  public void close() throws IOException {
    text.close();
  }
}

package dev.dagspan.format.text;

import dev.dagspan.protocol.Limits;
import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A definition's bytes, which are read several times: to detect, to parse and to show errors. */
public interface Bytes extends AutoCloseable {
  /** The most of a stream that is kept in memory. */
  int IN_MEMORY = 4 << 20;

  /** Starts again at the first byte. Only the stream opened last may be read. */
  InputStream open() throws IOException;

  @Override
  default void close() throws IOException {}

  static Bytes of(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      try (InputStream pipe = Files.newInputStream(file)) {
        return of(pipe);
      }
    }
    checkSize(Files.size(file));
    return () -> Files.newInputStream(file);
  }

  /** Reads the stream to its end, into a temporary file if it is long. */
  static Bytes of(InputStream stream) throws IOException {
    byte[] start = stream.readNBytes(IN_MEMORY);
    if (start.length < IN_MEMORY) {
      return () -> new ByteArrayInputStream(start);
    }
    // Opened so, the file has no name any more, and even a killed process leaves nothing behind.
    FileChannel spool =
        FileChannel.open(
            Files.createTempFile("dagspan-", ".input"),
            StandardOpenOption.READ,
            StandardOpenOption.WRITE,
            StandardOpenOption.DELETE_ON_CLOSE);
    try {
      long size = 0;
      for (byte[] chunk = start; chunk.length > 0; chunk = stream.readNBytes(IN_MEMORY)) {
        size += chunk.length;
        checkSize(size);
        Channels.newOutputStream(spool).write(chunk);
      }
    } catch (IOException | UnreadableException e) {
      spool.close();
      throw e;
    }
    return of(spool);
  }

  private static Bytes of(FileChannel spool) {
    return new Bytes() {
      @Override
      public InputStream open() throws IOException {
        return new FilterInputStream(Channels.newInputStream(spool.position(0))) {
          @Override
          public void close() {}
        };
      }

      @Override
      public void close() throws IOException {
        spool.close();
      }
    };
  }

  /** The same stream, but refusing to go past the limit on a definition. */
  static InputStream limited(InputStream stream) {
    return new FilterInputStream(stream) {
      private long size;

      @Override
      public int read(byte[] buffer, int offset, int length) throws IOException {
        int count = super.read(buffer, offset, length);
        size += Math.max(count, 0);
        checkSize(size);
        return count;
      }
    };
  }

  private static void checkSize(long size) {
    if (size > Limits.DEFINITION_BYTES) {
      throw new UnreadableException(
          Place.NONE,
          "the definition is larger than the limit of " + Quotes.size(Limits.DEFINITION_BYTES));
    }
  }
}

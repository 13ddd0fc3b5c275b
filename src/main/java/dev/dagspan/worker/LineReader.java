package dev.dagspan.worker;

import dev.dagspan.transport.DaemonThreads;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.LoggerFactory;

/** Passes on what a command prints, line by line, and keeps its end. Memory stays bounded. */
final class LineReader {
  private static final int LINE_CHARS = 16 * 1024;
  private static final Executor THREADS =
      Executors.newCachedThreadPool(DaemonThreads.named("dagspan-command-output"));

  private final Consumer<String> lines;
  private final int tailChars;
  private final StringBuilder tail = new StringBuilder();
  private final CountDownLatch ended = new CountDownLatch(1);

  private LineReader(Consumer<String> lines, int tailChars) {
    this.lines = lines;
    this.tailChars = tailChars;
  }

  static LineReader start(InputStream stream, Consumer<String> lines, int tailChars) {
    LineReader reader = new LineReader(lines, tailChars);
    THREADS.execute(() -> reader.read(stream));
    return reader;
  }

  /** Waits for the last lines, but not for a daemon that keeps the pipe open. */
  boolean awaitEnd() throws InterruptedException {
    return ended.await(1, TimeUnit.SECONDS);
  }

  synchronized String tail() {
    int start = Math.max(0, tail.length() - tailChars);
    if (start < tail.length() && Character.isLowSurrogate(tail.charAt(start))) {
      start++;
    }
    return tail.substring(start).strip();
  }

  private void read(InputStream stream) {
    StringBuilder line = new StringBuilder();
    char[] buffer = new char[8192];
    boolean afterReturn = false;
    try (Reader in = new InputStreamReader(stream, StandardCharsets.UTF_8)) {
      for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
        keep(buffer, count);
        for (int i = 0; i < count; i++) {
          char c = buffer[i];
          if (c != '\n' && c != '\r') {
            if (line.length() >= LINE_CHARS && !Character.isLowSurrogate(c)) {
              emit(line);
            }
            line.append(c);
          } else if (!line.isEmpty() || (c == '\n' && !afterReturn)) {
            emit(line);
          }
          afterReturn = c == '\r';
        }
      }
    } catch (IOException closedWithTheProcess) {
      // What was read is all there is.
    } finally {
      if (!line.isEmpty()) {
        emit(line);
      }
      ended.countDown();
    }
  }

  private synchronized void keep(char[] text, int count) {
    tail.append(text, 0, count);
    tail.delete(0, Math.max(0, tail.length() - tailChars));
  }

  private void emit(StringBuilder line) {
    try {
      lines.accept(line.toString());
    } catch (RuntimeException e) {
      // Reading must go on, or the command would block on a full pipe.
      LoggerFactory.getLogger(LineReader.class)
          .warn("A line of output was dropped: {}", e.toString());
    }
    line.setLength(0);
  }
}

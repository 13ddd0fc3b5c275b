package dev.dagspan.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Processes that a test's commands started, and whose ids they wrote to a file. */
public final class Processes {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private Processes() {}

  public static List<ProcessHandle> awaitStarted(Path file, int count) {
    List<String> lines =
        await()
            .atMost(PATIENCE)
            .pollInterval(Duration.ofMillis(20))
            .ignoreExceptions()
            .until(() -> Files.readAllLines(file), read -> read.size() >= count);
    return lines.stream().flatMap(line -> ProcessHandle.of(Long.parseLong(line)).stream()).toList();
  }

  public static void awaitGone(List<ProcessHandle> processes) {
    await()
        .atMost(PATIENCE)
        .pollInterval(Duration.ofMillis(20))
        .untilAsserted(() -> assertThat(processes).noneMatch(Processes::isRunning));
  }

  /** A zombie counts as alive for Java, but runs no more. */
  public static boolean isRunning(ProcessHandle process) {
    try {
      return process.isAlive()
          && !Files.readString(Path.of("/proc/" + process.pid() + "/stat")).contains(") Z ");
    } catch (IOException goneOrNotLinux) {
      return process.isAlive();
    }
  }
}

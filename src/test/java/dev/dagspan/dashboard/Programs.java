package dev.dagspan.dashboard;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** Finds the programs that some tests need. They are never downloaded. */
final class Programs {
  private Programs() {}

  /** The program that the variable names, or one on the PATH. Without it only CI fails. */
  static Path require(String variable, String... names) {
    Map<String, String> environment = System.getenv();
    if (environment.containsKey(variable)) {
      return Path.of(environment.get(variable));
    }
    for (String name : names) {
      for (String folder : environment.getOrDefault("PATH", "").split(File.pathSeparator, -1)) {
        if (Files.isExecutable(Path.of(folder, name))) {
          return Path.of(folder, name);
        }
      }
    }
    String missing = names[0] + " is not on the PATH, and " + variable + " does not name it";
    assertThat(environment.get("CI")).as(missing).isNotEqualTo("true");
    System.err.println("Skipping tests of the dashboard: " + missing);
    return abort(missing);
  }
}

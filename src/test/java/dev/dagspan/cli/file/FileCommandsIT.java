package dev.dagspan.cli.file;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.protocol.Limits;
import dev.dagspan.support.Cli;
import dev.dagspan.support.CliProcess;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What only a process of its own can show: the heap it needs, and the classes it loads. */
class FileCommandsIT {
  @TempDir Path folder;

  @Test
  void validatingJsonLoadsNeitherKafkaNorTheOtherParsers() throws IOException {
    Path classes = folder.resolve("classes.txt");
    Cli.Result result =
        CliProcess.of("validate", tasks(3).toString())
            .jvm("-Xlog:class+load:file=" + classes)
            .run();
    assertThat(result.exit()).isZero();
    assertThat(Files.readAllLines(classes))
        .anyMatch(line -> line.contains("dev.dagspan.format.WorkflowFiles"))
        .noneMatch(line -> line.matches(".* org\\.(apache\\.(kafka|commons)|snakeyaml)\\..*"));
  }

  @Test
  void underASmallHeapTheRefusalStillNamesTheLimit() throws IOException {
    Path huge = folder.resolve("huge.json");
    try (RandomAccessFile sparse = new RandomAccessFile(huge.toFile(), "rw")) {
      sparse.setLength(Limits.DEFINITION_BYTES + 1L);
    }
    Cli.Result result =
        CliProcess.of(
                "validate",
                huge.toString(),
                tasks(Limits.TASKS + 1).toString(),
                tasks(300_000).toString())
            .jvm("-Xmx32m")
            .run();
    assertThat(result.exit()).isEqualTo(2);
    assertThat(result.err())
        .contains(
            "larger than the limit of 512 MiB",
            "more than the limit of 2,000,000 tasks",
            "the workflow needs more than");
  }

  private Path tasks(int count) throws IOException {
    Path file = folder.resolve(count + ".json");
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write("{\"tasks\":[{\"id\":0}");
      for (int i = 1; i < count; i++) {
        out.write(",{\"id\":" + i + "}");
      }
      out.write("]}");
    }
    return file;
  }
}

package dev.dagspan.format;

import static dev.dagspan.format.Reading.errors;
import static dev.dagspan.format.Reading.read;
import static dev.dagspan.format.Reading.sample;
import static dev.dagspan.format.Reading.warnings;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.Workflow;
import java.nio.charset.Charset;
import java.text.Normalizer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One workflow gives the same result in every format, however its file was saved. */
class SavedFilesTest {
  static final List<String> FILES = List.of("etl.json", "etl.yaml", "etl.csv", "etl.dot");

  private static final Workflow ETL =
      Workflow.builder()
          .name("etl")
          .task(Task.builder("café").duration(Duration.ofMillis(1500)).command("echo \"a, b\""))
          .task(Task.builder("007").dependsOn("café").duration(Duration.ofMinutes(5)).pool("gpu"))
          .task(
              Task.builder("load data")
                  .dependsOn("café", "007")
                  .duration(Duration.ofSeconds(90))
                  .payload(Map.of("rows", 7)))
          .build();

  @ParameterizedTest
  @FieldSource("FILES")
  void theContentTellsTheFormatWhereTheNameDoesNot(String file) {
    assertThat(read(file, sample(file))).isEqualTo(ETL);
    assertThat(read("etl.txt", sample(file))).isEqualTo(ETL);
  }

  @ParameterizedTest
  @FieldSource("FILES")
  void theEncodingMakesNoDifference(String file) {
    for (String encoding : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")) {
      byte[] marked = ("\ufeff" + sample(file)).getBytes(Charset.forName(encoding));
      assertThat(read("etl", marked)).as(encoding).isEqualTo(ETL);
    }
    for (String encoding : List.of("UTF-16LE", "UTF-16BE", "windows-1252")) {
      byte[] unmarked = sample(file).getBytes(Charset.forName(encoding));
      assertThat(read("etl", unmarked)).as(encoding).isEqualTo(ETL);
    }
  }

  @ParameterizedTest
  @FieldSource("FILES")
  void lineEndsMakeNoDifference(String file) {
    assertThat(read("etl", sample(file).replace("\n", "\r\n"))).isEqualTo(ETL);
    assertThat(read("etl", sample(file).replace("\n", "\r"))).isEqualTo(ETL);
    assertThat(read("etl", sample(file).strip())).isEqualTo(ETL);
  }

  @ParameterizedTest
  @FieldSource("FILES")
  void anAccentMatchesItselfInTheOtherForm(String file) {
    String decomposed = Normalizer.normalize("café", Normalizer.Form.NFD);
    assertThat(read(file, sample(file).replaceFirst("café", decomposed))).isEqualTo(ETL);
    assertThat(read(file, sample(file).replace("café", decomposed))).isEqualTo(ETL);
  }

  @Test
  void aCodePageIsNotAssumedInSilence() {
    assertThat(warnings("etl.csv", sample("etl.csv").getBytes(ISO_8859_1)))
        .singleElement()
        .asString()
        .startsWith("etl.csv:2:4: warning: the file is not UTF-8, and was read as Windows-1252");
  }

  @Test
  void mixedEncodingsAreRefused() {
    String utf8 = new String("id\ncafé\n".getBytes(UTF_8), ISO_8859_1);
    assertThat(errors("f.csv", (utf8 + "thé\n").getBytes(ISO_8859_1)))
        .startsWith("f.csv:3:3: error: the bytes here are not UTF-8");
  }

  @Test
  void whatIsNotAWorkflowIsCalledByItsName() {
    assertThat(errors("f.xlsx", "PK\3\4...")).contains("save the sheet as CSV");
    assertThat(errors("f", "\177ELF\0\0\0\0")).contains("not a text file");
    assertThat(errors("f.yaml", " \n")).isEqualTo("f.yaml: error: the file is empty");
    assertThat(errors("f", "Dear reader")).contains("cannot tell the format");
  }

  @ParameterizedTest
  @ValueSource(strings = {"{tasks: [{id: a}]}", "---\ntasks: {a: }", "/* c */ DiGraph{a}", "id\na"})
  void terseFilesAreDetectedToo(String text) {
    assertThat(read("<stdin>", text)).isEqualTo(Workflow.builder().task(Task.builder("a")).build());
  }
}

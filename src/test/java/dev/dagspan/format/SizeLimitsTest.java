package dev.dagspan.format;

import static dev.dagspan.format.Reading.errors;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.protocol.Limits;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SizeLimitsTest {
  @Test
  void eachFieldPastItsLimitIsNamed() {
    String json =
        "{\"params\":{\"p\":\"%s\"},\"tasks\":[{\"id\":\"%s\",\"command\":\"%s\",\"payload\":\"%s\"}]}"
            .formatted(
                "x".repeat(Limits.PARAMS_BYTES),
                "x".repeat(Limits.ID_LENGTH + 1),
                "é".repeat(Limits.COMMAND_BYTES / 2 + 1),
                "x".repeat(Limits.PAYLOAD_BYTES));
    assertThat(errors("f.json", json))
        .contains(
            "params is larger than the limit of 64 KiB",
            "is longer than the limit of 500 characters",
            "command is larger than the limit of 64 KiB",
            "payload is larger than the limit of 256 KiB")
        .hasSizeLessThan(2_000);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "f.json|{\"id\":\"",
        "f.yaml|id: x",
        "f.csv|`id,pool\n`",
        "f.dot|digraph {x",
        "f.stg|1"
      })
  void anEndlessValueIsNotGathered(String file, String start) {
    assertThat(errors(file, start + "1".repeat(Limits.VALUE_LENGTH + 500_000)))
        .contains("longer than the limit of 4,194,304 characters");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"f.json|{\"params\":|{\"a\":", "f.yaml|x-a:|' ['", "f.dot|digraph|{"})
  void endlessNestingOverflowsNoStack(String file, String start, String level) {
    assertThat(errors(file, start + level.repeat(100_000)))
        .contains("nested deeper than the limit of 64");
  }

  @Test
  void aFewLinesThatStandForTooManyEdgesAreRefused() {
    assertThat(errors("f.dot", "digraph {{" + ids("a", " ") + "} -> {" + ids("b", " ") + "}}"))
        .contains("more than the limit of 20,000,000 dependencies");
  }

  @Test
  void aSubgraphCannotBeRepeatedWithoutEnd() {
    String dot = "digraph { subgraph s {" + ids("a", " ") + "}" + " subgraph s {}".repeat(20_000);
    assertThat(errors("f.dot", dot + "}")).contains("repeat their nodes too often");
  }

  @Test
  void durationsThatCouldNotBeSummedAreRefused() {
    String dot = "digraph { node [duration=366d] " + ids("a", " ") + ids("b", " ") + " c }";
    assertThat(errors("f.dot", dot)).contains("add up to more than the limit of 3,660,000 days");
  }

  @Test
  void theListOfErrorsIsBounded() {
    assertThat(errors("f.csv", "id,duration\n" + ids("a", ",soon\n")))
        .endsWith("5,000 errors, 500 shown");
  }

  private static String ids(String prefix, String suffix) {
    return IntStream.range(0, 5_000)
        .mapToObj(i -> prefix + i + suffix)
        .collect(Collectors.joining());
  }
}

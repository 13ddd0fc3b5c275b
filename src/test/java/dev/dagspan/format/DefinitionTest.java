package dev.dagspan.format;

import static dev.dagspan.format.Reading.errors;
import static dev.dagspan.format.Reading.read;
import static dev.dagspan.format.Reading.sample;
import static dev.dagspan.format.Reading.shape;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.protocol.Json;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DefinitionTest {
  @Test
  void everyFieldIsKept() {
    String json = sample("every-field.json");
    assertThat(Json.read(Json.write(read("f.json", json)), JsonNode.class))
        .isEqualTo(Json.read(json.getBytes(UTF_8), JsonNode.class));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "dependsOn: [a, 1.10, a]",
        "depends_on: 'a, 1.10'",
        "needs: a 1.10",
        "Dependencies: a;1.10;",
        "depends-on: \"['a', '1.10']\""
      })
  void dependenciesAreReadInEverySpelling(String field) {
    assertThat(shape(read("f.yaml", "tasks: [{id: c, " + field + "}, {id: a}, {id: 1.10}]")))
        .isEqualTo("c[a, 1.10] a[] 1.10[]");
  }

  @Test
  void idsWrittenAsNumbersStayAsTyped() {
    assertThat(shape(read("f.json", "{\"tasks\":[{\"id\":1.10},{\"id\":2,\"needs\":1.10}]}")))
        .isEqualTo("1.10[] 2[1.10]");
  }

  @Test
  void anIdMayHoldASeparatorOrLookLikeNone() {
    String yaml =
        "tasks: {'a, b': , none: , c: {needs: 'a, b'}, d: {needs: none}, e: {needs: '-'}}";
    assertThat(shape(read("f.yaml", yaml))).isEqualTo("a, b[] none[] c[a, b] d[none] e[]");
  }

  @Test
  void fieldsForPeopleAndEditorsAreIgnored() {
    String yaml = "$schema: s\nx-a: [1]\ndescription: d\ntasks: [{id: a, description: d, x-b: {}}]";
    assertThat(shape(read("f.yaml", yaml))).isEqualTo("a[]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {"tasks":[{"id":"a"}]                               | malformed JSON: it ends within the object that opens on line 1
          {"tasks":[{"id":"a"},]}                             | malformed JSON: a comma may not follow the last entry
          {"tasks":[{"id":"a"}]} x                            | malformed JSON: text follows the end of the value
          [{"id":"a"}]                                        | a workflow must be an object with the field 'tasks', but is a list
          {"tasks":[]}                                        | the workflow has no tasks
          {"tasks":["a"]}                                     | a task must be an object with an 'id', but is 'a'
          {"tasks":[{}]}                                      | the task has no id
          {"tasks":[{"id":" "}]}                              | id ' ' is empty
          {"tasks":[{"id":"\\u001b[2J"}]}                     | id '\\u001b[2J' holds a control character
          {"tasks":[{"id":"a"},{"id":"a"}]}                   | duplicate task 'a', first defined on line 1
          {"tasks":{"a":{},"a":{}}}                           | duplicate task 'a'
          {"tasks":{"a":{"id":"b"}}}                          | task 'a': id 'b' differs from its key
          {"tasks":{"load":{},"b":{"needs":"laod"}}}          | unknown task 'laod', needed by 'b'; did you mean 'load'?
          {"tasks":{"a":{"needs":"a"}}}                       | the dependencies form a cycle: a -> a
          {"tasks":{"a":{"needs":"c"},"b":{"needs":"a"},"c":{"needs":"b"}}} | cycle: a -> b -> c -> a
          {"tasks":{"a":{},"b":{},"a b":{},"c":{"needs":"a b"}}} | the dependency 'a b' is ambiguous
          {"tasks":{"a":{"needs":[null]}}}                    | a dependency must be an id, but is null
          {"tasks":{"a":{"needs":[],"dependsOn":[]}}}         | the field 'dependsOn' is given twice, first as 'needs'
          {"tasks":{"a":{"retrys":1}}}                        | unknown field 'retrys'; did you mean 'retries'?
          {"tasks":{"a":{"after":"b"}}}                       | unknown field 'after'; did you mean 'dependsOn'?
          {"tasks":{"a":{}},"retries":1}                      | unknown field 'retries' here; it belongs in 'defaults'
          {"tasks":[{"duration":-1,"id":"a"}]}                | task 'a': duration '-1' is negative
          {"tasks":{"a":{"duration":"367d"}}}                 | is longer than the limit of 366 days
          {"tasks":{"a":{"timeout":0}}}                       | timeout '0' must be above 0
          {"tasks":{"a":{"retries":10001}}}                   | retries is 10001, above the limit of 10000
          {"tasks":{"a":{"pool":"a.b"}}}                      | pool 'a.b' may hold only ASCII letters
          {"tasks":{"a":{"command":["ls"]}}}                  | command must be text, but is a list
          {"tasks":{"a":{"trigger":"all-don"}}}               | did you mean 'all-done'?
          {"tasks":{"a":{"payload":{"x":1,"x":2}}}}           | payload holds the key 'x' twice
          {"tasks":{"a":{}},"k":0}                            | k must be at least 1, but is 0
          {"tasks":{"a":{}},"k":1.5}                          | k must be a whole number
          {"tasks":{"a":{}},"k":1e999999999}                  | k must be a whole number
          {"tasks":{"a":{}},"price":"cheap"}                  | unknown price 'cheap'
          {"tasks":{"a":{}},"failFast":"maybe"}               | failFast must be true or false
          {"tasks":{"a":{}},"params":[]}                      | params must be an object
          """)
  void aFileAndARecordAreRefusedInTheSameWords(String json, String cause) {
    assertThat(errors("f.json", json)).contains(cause).containsOnlyOnce("error:");
    assertThatThrownBy(() -> Records.submission(json.getBytes(UTF_8)))
        .isInstanceOf(InvalidInputException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void allErrorsAreShownInOrderWithTheirLines() {
    String yaml =
        """
        tasks:
          - id: load
            dependsOn: [extrct]
          - id: extract
            durration: 5 min
        """;
    assertThat(errors("nightly.yaml", yaml.replace("\n", "\r\n")))
        .isEqualTo(
            """
            nightly.yaml:3:17: error: unknown task 'extrct', needed by 'load'; did you mean 'extract'?
                3 |     dependsOn: [extrct]
                  |                 ^
            nightly.yaml:5:5: error: task 'extract': unknown field 'durration'; did you mean 'duration'?
                5 |     durration: 5 min
                  |     ^
            2 errors\
            """);
  }

  @Test
  void aLongLineIsShownOnlyAroundTheError() {
    String json = "{\"tasks\":[{\"id\":\"a\"}]," + " ".repeat(100_000) + "\"k\":0}";
    String[] lines = errors("f.json", json).split("\n", -1);
    assertThat(lines[1]).hasSizeLessThan(140).endsWith("\"k\":0}");
    assertThat(lines[2].indexOf('^')).isEqualTo(lines[1].indexOf("0}"));
  }

  @Test
  void aChainOfAHundredThousandIsCheckedWithoutRecursion() {
    String chain =
        IntStream.range(0, 100_000)
            .mapToObj(i -> "{\"id\":" + i + ",\"needs\":" + (i + 1) + "},")
            .collect(Collectors.joining("", "{\"tasks\":[", "{\"id\":100000"));
    assertThat(read("f.json", chain + "}]}").tasks()).hasSize(100_001);
    assertThat(errors("f.json", chain + ",\"needs\":0}]}"))
        .contains("cycle: 0 -> 100000 -> 99999 -> ", "(99,801 more) -> 0");
  }

  @Test
  void denseLayersAreCheckedWithoutFollowingEveryPath() {
    StringBuilder dot = new StringBuilder("digraph { last");
    for (int layer = 0; layer < 30; layer++) {
      String prefix = " t" + layer + "_";
      dot.append(" -> {");
      IntStream.range(0, 30).forEach(i -> dot.append(prefix).append(i));
      dot.append("}");
    }
    assertThat(read("f.dot", dot + " first -> last }").tasks()).hasSize(902);
  }
}

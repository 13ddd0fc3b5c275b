package dev.dagspan.format;

import static dev.dagspan.format.Reading.errors;
import static dev.dagspan.format.Reading.read;
import static dev.dagspan.format.Reading.sample;
import static dev.dagspan.format.Reading.shape;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.Workflow;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** WfFormat and STG, in which the public sets of graphs come. */
class BenchmarkFormatsTest {
  @Test
  void wfFormatGivesItsGraphAndRunTimesButNeverItsCommands() {
    assertThat(read("<stdin>", sample("recorded.json")))
        .isEqualTo(
            Workflow.builder()
                .name("recorded-run")
                .task(Task.builder("t1").kind("split").duration(Duration.ofMillis(15_712)))
                .task(Task.builder("t2").dependsOn("t1").duration(Duration.ZERO))
                .task(Task.builder("t3").dependsOn("t1"))
                .build());
  }

  @Test
  void stgLosesItsDummies() {
    Workflow diamond = read("<stdin>", sample("diamond.stg"));
    assertThat(shape(diamond)).isEqualTo("1[] 2[1] 3[1] 4[2, 3]");
    assertThat(diamond.tasks())
        .extracting(task -> task.duration().toSeconds())
        .containsExactly(3L, 5L, 2L, 1L);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          recorded.json | "specification"       | "tasks"             | there is no 'workflow.specification'
          recorded.json | ["t2", "t3"]          | ["t2", "t9"]        | unknown task 't9', a child of 't1'
          recorded.json | "t1", "runtime        | "t9", "runtime      | unknown task 't9', with a recorded execution
          recorded.json | "t1", "runtime        | "t2", "runtime      | task 't2': its execution is recorded twice
          recorded.json | "id": "t2", "parents" | "id": "", "parents" | id '' is empty
          recorded.json | 15.712                | -1                  | task 't1': runtimeInSeconds '-1' is negative
          recorded.json | "parents": ["t1"]     | "parent": ["t1"]    | unknown field 'parent'; did you mean 'parents'?
          diamond.stg   | 4   1   2   2   3     | 4   1   3   2   3   | 6:12: error: task '4': the count of predecessors is 3, but the row lists 2
          diamond.stg   | 5   0   1   4         | ``                  | 4 tasks and two dummies make 6 rows, but 5 follow
          diamond.stg   | 5   0   1   4         | 5   7   1   4       | the first and last tasks must have duration 0
          diamond.stg   | 2   5   1   1         | 2   5   1   9       | unknown task '9', needed by '2'
          diamond.stg   | 2   5   1   1         | 2   5               | a row holds a task's number
          """)
  void mistakesAreNamed(String file, String right, String wrong, String message) {
    assertThat(errors(file, sample(file).replace(right, wrong))).contains(message);
  }
}

package dev.dagspan.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.protocol.WorkflowPart;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WorkflowRecordsTest {
  @Test
  void aSmallWorkflowIsOnePlainRecord() {
    Workflow workflow = Workflow.builder().task(Task.builder("a")).build();

    assertThat(recordsOf(workflow)).containsExactly(Json.write(workflow));
  }

  @ParameterizedTest
  @ValueSource(strings = {"😀", "x😀", "語", "\"\\", "\u0001"})
  void partsFitKafkasDefaultRecordAndJoinToTheDefinition(String filling) throws IOException {
    Workflow.Builder builder = Workflow.builder().namespace("big");
    for (int task = 0; task < 20; task++) {
      builder.task(Task.builder("t" + task).payload(filling.repeat(40_000)));
    }

    List<byte[]> records = recordsOf(builder.build());

    StringBuilder joined = new StringBuilder();
    for (int i = 0; i < records.size(); i++) {
      WorkflowPart part = Json.read(records.get(i), WorkflowPart.class);
      assertThat(records.get(i).length).isLessThan(1_000_000);
      assertThat(List.of(part.part(), part.parts(), part.namespace()))
          .isEqualTo(List.of(i, records.size(), "big"));
      // Through UTF-8 part by part, which half a character would not survive.
      joined.append(new String(part.text().getBytes(UTF_8), UTF_8));
    }
    assertThat(Json.reader().readTree(joined.toString()).equals(Json.tree(builder.build())))
        .isTrue();
  }

  private static List<byte[]> recordsOf(Workflow workflow) {
    List<byte[]> records = new ArrayList<>();
    WorkflowRecords.of(workflow).write(records::add);
    return records;
  }
}

package dev.dagspan.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.dagspan.protocol.Command;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Report;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.protocol.WorkflowPart;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** Decodes the records on the input topics. */
public final class Records {
  private Records() {}

  public static Submission submission(byte @Nullable [] value) {
    ObjectNode tree = decode(value, ObjectNode.class);
    if (tree.has("upload")) {
      return new Submission.Part(decode(value, WorkflowPart.class));
    }
    tree.withObjectProperty("params");
    for (JsonNode task : tree.path("tasks")) {
      task.withArrayProperty("dependsOn");
    }
    return new Submission.Whole(decode(Json.write(tree), Workflow.class));
  }

  public static Workflow workflow(InputStream json) {
    try {
      if (submission(json.readAllBytes()) instanceof Submission.Whole whole) {
        return whole.workflow();
      }
      throw new InvalidInputException("a part is not a workflow");
    } catch (IOException e) {
      throw new InvalidInputException(e.toString());
    }
  }

  public static Report report(byte @Nullable [] value) {
    return decode(value, Report.class);
  }

  public static Command command(byte @Nullable [] value) {
    return decode(value, Command.class);
  }

  private static <T> T decode(byte @Nullable [] value, Class<T> type) {
    if (value == null) {
      throw new InvalidInputException("the record is null");
    }
    try {
      return Json.read(value, type);
    } catch (IllegalArgumentException e) {
      throw new InvalidInputException(String.valueOf(e.getMessage()));
    }
  }
}

package dev.dagspan.dashboard.run;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.client.TaskProgress;
import dev.dagspan.client.Wait;
import dev.dagspan.protocol.TaskState;
import dev.dagspan.protocol.Trigger;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A task as the API gives it. A list leaves out the output and the neighbours, and gives only the
 * last attempt.
 */
public record TaskReport(
    String id,
    TaskState state,
    String pool,
    Trigger trigger,
    Planned plan,
    int attemptCount,
    List<TaskProgress.Attempt> attempts,
    @Nullable Wait waiting,
    @Nullable String error,
    @Nullable JsonNode output,
    @Nullable Neighbours dependencies,
    @Nullable Neighbours dependents) {

  /** The task in the plan. */
  public record Planned(
      int rank, int slot, int lane, BigDecimal start, BigDecimal end, boolean critical) {}

  /** The first of a task's dependencies or dependents, with those that have not ended ahead. */
  public record Neighbours(int total, List<Neighbour> tasks) {}

  /** Another task. */
  public record Neighbour(String id, TaskState state) {}

  /** Some of the tasks that meet a filter, and how many do. */
  public record Page(List<TaskReport> tasks, int total) {}
}

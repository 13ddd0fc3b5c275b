package dev.dagspan.engine.definition;

import dev.dagspan.core.schedule.Problem;
import dev.dagspan.engine.learning.Estimates;
import dev.dagspan.engine.learning.History;
import dev.dagspan.protocol.Mode;
import dev.dagspan.protocol.Workflow;
import java.util.Arrays;
import java.util.OptionalInt;
import java.util.function.ToIntFunction;

/** States a definition as a problem for the scheduling core. */
public final class Problems {
  private Problems() {}

  /**
   * The problem of a valid workflow that has no history. Task i is the workflow's i-th, and times
   * are microseconds unless the jobs are unit jobs.
   *
   * @param k overrides the workflow's own
   * @param unit ignores the durations, as slotted mode does anyway
   */
  public static Problem of(
      Workflow workflow, OptionalInt k, ToIntFunction<String> lanesOfPool, boolean unit) {
    Definition definition = Definition.of(workflow, "");
    int[] lanes = definition.pools().stream().mapToInt(lanesOfPool).toArray();
    Estimates estimates = unit ? Estimates.UNKNOWN : Estimates.of(definition, History.EMPTY);
    return of(definition, estimates, k.orElse(definition.options().k()), lanes);
  }

  /** A paused pool is planned with one lane, since no schedule exists without. */
  public static Problem of(Definition definition, Estimates estimates, int k, int[] lanes) {
    int[] poolOfTask = new int[definition.size()];
    Arrays.setAll(poolOfTask, task -> definition.policy(task).pool());
    int[] usable = Arrays.stream(lanes).map(count -> Math.max(1, count)).toArray();
    var problem =
        Problem.builder(definition.dag())
            .pools(poolOfTask, usable)
            .k((int) Math.min(k, Arrays.stream(usable).asLongStream().sum()));
    if (estimates.areKnown() && definition.options().mode() == Mode.EAGER) {
      long[] durations = new long[definition.size()];
      Arrays.setAll(durations, estimates::micros);
      problem.durations(durations);
    }
    return problem.build();
  }
}

package dev.dagspan.format.draw;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.graph.Paths;
import dev.dagspan.core.schedule.Plan;
import dev.dagspan.core.schedule.Problem;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.Workflow;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.BitSet;

/**
 * A plan with the names that people know its parts by. Task i is the workflow's i-th, and times are
 * microseconds, or slots for unit jobs.
 */
public record PlannedWorkflow(String title, Workflow workflow, Problem problem, Plan plan) {
  static final int END_OF_PATH = -1;
  static final int OFF_PATH = -2;

  public int size() {
    return workflow.tasks().size();
  }

  public String id(int task) {
    return workflow.tasks().get(task).id();
  }

  public String pool(int task) {
    return workflow.poolOf(workflow.tasks().get(task));
  }

  /** {@code slots} or {@code seconds}. */
  public String unit() {
    return problem.isUnit() ? "slots" : "seconds";
  }

  /** A time of the plan, in its {@link #unit}. */
  public BigDecimal amount(long time) {
    return problem.isUnit()
        ? BigDecimal.valueOf(time)
        : Durations.seconds(Durations.ofMicros(time));
  }

  /** A time of the plan, with its unit. */
  public String text(long time) {
    String unit = !problem.isUnit() ? " s" : time == 1 ? " slot" : " slots";
    return amount(time).toPlainString() + unit;
  }

  BitSet criticalChain() {
    BitSet tasks = new BitSet();
    Arrays.stream(plan.schedule().criticalChain()).forEach(tasks::set);
    return tasks;
  }

  /**
   * The longest path of dependencies: for each task the next one on it, or {@link #END_OF_PATH}, or
   * {@link #OFF_PATH}.
   */
  int[] nextOnCriticalPath() {
    Dag dag = problem.dag();
    long[] longest = Paths.longest(dag, problem::duration);
    int task = END_OF_PATH;
    for (int source = 0; source < size(); source++) {
      if (dag.inDegree(source) == 0 && (task == END_OF_PATH || longest[source] > longest[task])) {
        task = source;
      }
    }
    int[] next = new int[size()];
    Arrays.fill(next, OFF_PATH);
    for (; task != END_OF_PATH; task = next[task]) {
      next[task] = END_OF_PATH;
      for (int i = 0; i < dag.outDegree(task); i++) {
        int successor = dag.successor(task, i);
        if (next[task] == END_OF_PATH || longest[successor] > longest[next[task]]) {
          next[task] = successor;
        }
      }
    }
    return next;
  }
}

package dev.dagspan.engine;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.schedule.Plan;
import dev.dagspan.core.schedule.Planner;
import dev.dagspan.core.schedule.Problem;
import dev.dagspan.core.schedule.Schedule;
import dev.dagspan.engine.definition.Definition;
import dev.dagspan.engine.definition.Problems;
import dev.dagspan.engine.definition.RunOptions;
import dev.dagspan.engine.definition.TaskPolicy;
import dev.dagspan.engine.learning.Estimates;
import dev.dagspan.engine.learning.History;
import dev.dagspan.engine.state.RunPlan;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.Trigger;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Prices and plans a run, and then tells the plan a page at a time. */
final class Planning {
  // With the longest ids, a page is still below Kafka's default record size.
  private static final int PAGE_TASKS = 300;
  private static final int PAGE_EDGES = 20_000;

  /** Past this, an order refined to fit the estimates does worse than the plain critical path. */
  private static final double MOST_SCATTER = 0.12;

  final RunPlan plan;
  final byte[] encodedPlan;

  private final Definition definition;
  private final Schedule schedule;
  private final int[] chain;
  private final BitSet critical = new BitSet();
  private final Map<String, Integer> lanesOfPool = new LinkedHashMap<>();
  private int page;
  private int nextTask;
  private int nextDependency;

  /** Does the planning. It reads nothing that changes, so any thread may call it. */
  Planning(Definition definition, History history, int[] lanes) {
    RunOptions options = definition.options();
    Estimates estimates = Estimates.of(definition, history);
    Problem problem = Problems.of(definition, estimates, options.k(), lanes);
    boolean refiningMisleads =
        options.isAuto() && !problem.isUnit() && estimates.scatter() > MOST_SCATTER;
    Plan found =
        Planner.plan(problem, refiningMisleads ? "critical-path" : options.price(), options.seed());
    this.definition = definition;
    this.plan = new RunPlan(problem, found, estimates);
    this.encodedPlan = plan.encode();
    this.schedule = found.schedule();
    this.chain = schedule.criticalChain();
    Arrays.stream(chain).forEach(critical::set);
    for (int pool = 0; pool < lanes.length; pool++) {
      lanesOfPool.put(definition.pools().get(pool), problem.lanes(pool));
    }
  }

  IntStream criticalChain() {
    return Arrays.stream(chain);
  }

  boolean hasNextPage() {
    return nextTask < definition.size();
  }

  RunEvent.RunPlanned nextPage(Instant time) {
    Dag dag = definition.dag();
    List<RunEvent.PlannedTask> tasks = new ArrayList<>();
    for (int edges = 0; hasNextPage() && tasks.size() < PAGE_TASKS && edges < PAGE_EDGES; ) {
      List<Integer> dependsOn = new ArrayList<>();
      for (; nextDependency < dag.inDegree(nextTask) && edges < PAGE_EDGES; edges++) {
        dependsOn.add(dag.predecessor(nextTask, nextDependency++));
      }
      tasks.add(entry(nextTask, dependsOn));
      if (nextDependency == dag.inDegree(nextTask)) {
        nextTask++;
        nextDependency = 0;
      }
    }
    RunOptions options = definition.options();
    Map<String, Integer> lanes = page == 0 ? lanesOfPool : null;
    return new RunEvent.RunPlanned(
        options.namespace(), options.run(), time, page++, definition.size(), lanes, tasks);
  }

  private RunEvent.PlannedTask entry(int task, List<Integer> dependsOn) {
    TaskPolicy policy = definition.policy(task);
    return new RunEvent.PlannedTask(
        task,
        definition.id(task),
        dependsOn,
        definition.pools().get(policy.pool()),
        policy.trigger() == Trigger.ALL_SUCCEEDED ? null : policy.trigger(),
        plan.rank(task),
        plan.slot(task),
        schedule.lane(task),
        plan.published(schedule.start(task)),
        plan.published(schedule.end(task)),
        critical.get(task));
  }
}

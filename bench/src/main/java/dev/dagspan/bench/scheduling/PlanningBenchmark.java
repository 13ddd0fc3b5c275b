package dev.dagspan.bench.scheduling;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.schedule.Approx;
import dev.dagspan.core.schedule.Plan;
import dev.dagspan.core.schedule.Planner;
import dev.dagspan.core.schedule.Problem;
import dev.dagspan.core.schedule.Schedule;
import java.util.SplittableRandom;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * A million tasks of 1 to 100 s, to the microsecond, on 64 lanes. They come in layers, and ten
 * million edges join each task to some of the layer before, drawn at random.
 */
@State(Scope.Benchmark)
public class PlanningBenchmark {
  private static final int TASKS = 1_000_000;
  private static final int EDGES = 10_000_000;

  @Param({"1000", "100000"})
  public int width;

  private Problem problem;

  @Setup
  public void makeGraph() {
    SplittableRandom random = new SplittableRandom(1);
    int[] offsets = new int[TASKS + 1];
    int[] predecessors = new int[EDGES];
    int[] lastSuccessor = new int[TASKS];
    for (int task = width, edge = 0; task < TASKS; task++) {
      offsets[task + 1] = (int) ((task - width + 1L) * EDGES / (TASKS - width));
      while (edge < offsets[task + 1]) {
        int predecessor = (task / width - 1) * width + random.nextInt(width);
        if (lastSuccessor[predecessor] != task) {
          lastSuccessor[predecessor] = task;
          predecessors[edge++] = predecessor;
        }
      }
    }
    problem =
        Problem.builder(Dag.fromPredecessors(offsets, predecessors))
            .durations(random.longs(TASKS, 1_000_000, 100_000_000).toArray())
            .k(64)
            .build();
  }

  /** Kahn's algorithm. It gets the in-degrees for free. */
  @Benchmark
  public int[] topologicalSort() {
    Dag dag = problem.dag();
    int[] waitingFor = new int[TASKS];
    int[] order = new int[TASKS];
    int sorted = 0;
    for (int task = 0; task < TASKS; task++) {
      waitingFor[task] = dag.inDegree(task);
      if (waitingFor[task] == 0) {
        order[sorted++] = task;
      }
    }
    for (int position = 0; position < sorted; position++) {
      int task = order[position];
      int degree = dag.outDegree(task);
      for (int i = 0; i < degree; i++) {
        int successor = dag.successor(task, i);
        if (--waitingFor[successor] == 0) {
          order[sorted++] = successor;
        }
      }
    }
    return order;
  }

  @Benchmark
  public Schedule criticalPath() {
    return Approx.schedule(problem, Planner.ranks(problem, "critical-path", 0));
  }

  /** With its lower bounds. */
  @Benchmark
  public Plan auto() {
    return Planner.plan(problem, "auto", 0);
  }
}

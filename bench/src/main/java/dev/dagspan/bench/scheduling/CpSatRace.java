package dev.dagspan.bench.scheduling;

import com.google.ortools.Loader;
import com.google.ortools.sat.CpModel;
import com.google.ortools.sat.CpSolver;
import com.google.ortools.sat.CpSolverStatus;
import com.google.ortools.sat.CumulativeConstraint;
import com.google.ortools.sat.IntVar;
import com.google.ortools.sat.LinearExpr;
import dev.dagspan.bench.Targets;
import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.schedule.Plan;
import dev.dagspan.core.schedule.Planner;
import dev.dagspan.core.schedule.Problem;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;

/**
 * {@code auto} on one core, beside OR-Tools' CP-SAT on all cores with 100 times as long. The time
 * to build CP-SAT's model is not counted.
 */
public final class CpSatRace {
  private static final int HANDICAP = 100;
  private static final int DEFAULT_STRIDE = 11;
  private static final int WARM_UP_STRIDE = 7;

  private enum Outcome {
    SHORTER,
    EQUAL,
    LONGER,
    CP_SAT_FOUND_NOTHING
  }

  private CpSatRace() {}

  public static void run(List<String> arguments, Targets targets) throws IOException {
    Path data = Instance.dataFolder(arguments);
    int stride = arguments.size() > 1 ? Integer.parseInt(arguments.get(1)) : DEFAULT_STRIDE;
    int first = arguments.size() > 2 ? Integer.parseInt(arguments.get(2)) : 0;
    if (stride < 1 || first < 0 || first >= stride) {
      throw new IllegalArgumentException("FIRST must be from 0 to STRIDE - 1");
    }
    Loader.loadNativeLibraries();
    List<Outcome> all = new ArrayList<>();
    all.addAll(race("STG", Instance.standardTaskGraphs(data), stride, first));
    all.addAll(race("WfInstances", Instance.realWorkflows(data), stride, first));
    double lost = (double) Collections.frequency(all, Outcome.LONGER) / all.size();
    targets.atLeast("% at least as short as CP-SAT", 100 * (1 - lost), 95);
  }

  private static List<Outcome> race(String set, List<Instance> instances, int stride, int first) {
    for (int i = 0; i < instances.size(); i += WARM_UP_STRIDE) {
      Planner.plan(instances.get(i).problem(), "auto", 0);
    }
    List<Outcome> outcomes = new ArrayList<>();
    for (int i = first; i < instances.size(); i += stride) {
      outcomes.add(race(instances.get(i)));
    }
    System.out.printf(
        "%s, %d instances: auto is shorter on %d, equal on %d and longer on %d;"
            + " CP-SAT found no schedule for %d%n",
        set,
        outcomes.size(),
        Collections.frequency(outcomes, Outcome.SHORTER),
        Collections.frequency(outcomes, Outcome.EQUAL),
        Collections.frequency(outcomes, Outcome.LONGER),
        Collections.frequency(outcomes, Outcome.CP_SAT_FOUND_NOTHING));
    return outcomes;
  }

  private static Outcome race(Instance instance) {
    long begun = System.nanoTime();
    Plan plan = Planner.plan(instance.problem(), "auto", 0);
    double seconds = (System.nanoTime() - begun) / 1e9;
    OptionalLong rival = solve(instance.problem(), HANDICAP * seconds);
    if (rival.isEmpty()) {
      return Outcome.CP_SAT_FOUND_NOTHING;
    }
    if (rival.getAsLong() < plan.lowerBound()) {
      throw new IllegalStateException("CP-SAT beat the lower bound of " + instance.name());
    }
    if (rival.getAsLong() >= plan.makespan()) {
      return rival.getAsLong() == plan.makespan() ? Outcome.EQUAL : Outcome.SHORTER;
    }
    System.out.printf(
        Locale.ROOT,
        "  %s, k = %d: auto is %.4f%% longer, after %.1f ms%n",
        instance.name(),
        instance.problem().k(),
        100.0 * plan.makespan() / rival.getAsLong() - 100,
        seconds * 1e3);
    return Outcome.LONGER;
  }

  /** The usual model: an interval for each task, under one cumulative constraint. */
  private static OptionalLong solve(Problem problem, double seconds) {
    Dag dag = problem.dag();
    BigInteger divisor = BigInteger.ZERO;
    long work = 0;
    for (int task = 0; task < dag.size(); task++) {
      divisor = divisor.gcd(BigInteger.valueOf(problem.duration(task)));
      work += problem.duration(task);
    }
    long unit = Math.max(1, divisor.longValueExact());
    CpModel model = new CpModel();
    IntVar makespan = model.newIntVar(work / unit / problem.k(), work / unit, "");
    CumulativeConstraint lanes = model.addCumulative(problem.k());
    IntVar[] starts = new IntVar[dag.size()];
    for (int task = 0; task < dag.size(); task++) {
      starts[task] = model.newIntVar(0, work / unit, "");
      lanes.addDemand(
          model.newFixedSizeIntervalVar(starts[task], problem.duration(task) / unit, ""), 1);
    }
    for (int task = 0; task < dag.size(); task++) {
      LinearExpr end = LinearExpr.affine(starts[task], 1, problem.duration(task) / unit);
      for (int i = 0; i < dag.outDegree(task); i++) {
        model.addLessOrEqual(end, starts[dag.successor(task, i)]);
      }
      if (dag.outDegree(task) == 0) {
        model.addLessOrEqual(end, makespan);
      }
    }
    model.minimize(makespan);
    CpSolver solver = new CpSolver();
    solver.getParameters().setMaxTimeInSeconds(seconds);
    CpSolverStatus status = solver.solve(model);
    return switch (status) {
      case OPTIMAL, FEASIBLE -> OptionalLong.of(solver.value(makespan) * unit);
      case UNKNOWN -> OptionalLong.empty();
      default -> throw new IllegalStateException("CP-SAT calls the model " + status);
    };
  }
}

package dev.dagspan.bench.scheduling;

import dev.dagspan.bench.Targets;
import dev.dagspan.core.price.Prices;
import dev.dagspan.core.schedule.Approx;
import dev.dagspan.core.schedule.Plan;
import dev.dagspan.core.schedule.Planner;
import dev.dagspan.core.schedule.Problem;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/** How short each price's plans are. Apart from the times, the results are the same everywhere. */
public final class Quality {
  private static final int DRAWS = 20;

  private Quality() {}

  /** An instance with the plan of {@code auto}, and the time that it took. */
  private record Solved(Instance instance, Plan auto, long nanos) {
    Problem problem() {
      return instance.problem();
    }

    double makespan(String price) {
      return price.equals("auto")
          ? auto.makespan()
          : Approx.schedule(problem(), Planner.ranks(problem(), price, 0)).makespan();
    }
  }

  public static void run(List<String> arguments, Targets targets) throws IOException {
    Path data = Instance.dataFolder(arguments);
    List<Solved> stg = solve(Instance.standardTaskGraphs(data));
    List<Solved> proven = stg.stream().filter(each -> each.instance.hasProvenOptimum()).toList();
    List<Solved> real = solve(Instance.realWorkflows(data));
    printTable(proven, real);
    System.out.println();
    printSummary("STG, all", stg);
    printSummary("STG, with a proven optimum", proven);
    printSummary("WfInstances", real);

    targets.atLeast("STG, % at the optimum", atOptimum(proven, "auto"), 99);
    targets.atMost("STG, mean % over the optimum", overOptimum(proven, "auto"), 0.01);
    targets.atLeast("STG, % proven optimal", share(proven, each -> each.auto.optimal()), 98);
    targets.atMost(
        "STG, % that contradict the published range",
        share(
            stg,
            each ->
                each.auto.lowerBound() > each.instance.upper()
                    || each.auto.makespan() < each.instance.lower()),
        0);
    targets.atMost(
        "WfInstances, % longer than critical-path",
        share(real, each -> each.auto.makespan() > each.makespan("critical-path")), 0);
    double gain = percent(real, each -> 1 - each.auto.makespan() / each.makespan("critical-path"));
    targets.atLeast("WfInstances, mean % shorter than critical-path", gain, 0.8);
    targets.atMost("WfInstances, mean % over the bound", overBound(real, "auto"), 1.25);
    for (double sigma : new double[] {0.01, 0.1, 0.3}) {
      double left = percent(real, each -> gainUnderNoise(each, sigma));
      System.out.printf(
          Locale.ROOT, "With durations off by sigma %s, auto gains %.2f%%%n", sigma, left);
      if (sigma == 0.01) {
        targets.atLeast("WfInstances, % of that gain kept under 1% jitter", 100 * left / gain, 50);
      }
    }
  }

  private static List<Solved> solve(List<Instance> instances) {
    List<Solved> solved = new ArrayList<>();
    for (Instance instance : instances) {
      long begun = System.nanoTime();
      Plan plan = Planner.plan(instance.problem(), "auto", 0);
      solved.add(new Solved(instance, plan, System.nanoTime() - begun));
    }
    return solved;
  }

  private static void printTable(List<Solved> proven, List<Solved> real) {
    System.out.println(
        "| price | STG: at the optimum | STG: mean excess | WfInstances: over the bound |");
    System.out.println("| --- | ---: | ---: | ---: |");
    for (String price : Prices.names()) {
      System.out.printf(
          Locale.ROOT,
          "| `%s` | %.1f%% | %.3f%% | %.2f%% |%n",
          price,
          atOptimum(proven, price),
          overOptimum(proven, price),
          overBound(real, price));
    }
  }

  private static void printSummary(String name, List<Solved> set) {
    long[] nanos = set.stream().mapToLong(Solved::nanos).sorted().toArray();
    System.out.printf(
        Locale.ROOT,
        "%s: %d instances; auto proves %.1f%% optimal, in a median of %.2f ms, p95 %.0f ms%n",
        name,
        set.size(),
        share(set, each -> each.auto.optimal()),
        nanos[nanos.length / 2] / 1e6,
        nanos[nanos.length * 95 / 100] / 1e6);
  }

  /**
   * The gain over critical-path when both keep their ranks, and the durations turn out otherwise.
   */
  private static double gainUnderNoise(Solved solved, double sigma) {
    Problem planned = solved.problem();
    int[] auto = solved.auto.ranks();
    int[] criticalPath = Planner.ranks(planned, "critical-path", 0);
    Random random = new Random(solved.instance.name().hashCode());
    double gain = 0;
    for (int draw = 0; draw < DRAWS; draw++) {
      long[] durations = new long[auto.length];
      Arrays.setAll(
          durations,
          task -> Math.round(planned.duration(task) * Math.exp(sigma * random.nextGaussian())));
      Problem actual = Problem.builder(planned.dag()).durations(durations).k(planned.k()).build();
      double baseline = Approx.schedule(actual, criticalPath).makespan();
      gain += 1 - Approx.schedule(actual, auto).makespan() / baseline;
    }
    return gain / DRAWS;
  }

  private static double atOptimum(List<Solved> set, String price) {
    return share(set, each -> each.makespan(price) <= each.instance.upper());
  }

  private static double overOptimum(List<Solved> set, String price) {
    return percent(set, each -> each.makespan(price) / each.instance.upper() - 1);
  }

  private static double overBound(List<Solved> set, String price) {
    return percent(set, each -> each.makespan(price) / each.auto.lowerBound() - 1);
  }

  private static double share(List<Solved> set, Predicate<Solved> holds) {
    return percent(set, each -> holds.test(each) ? 1 : 0);
  }

  private static double percent(List<Solved> set, ToDoubleFunction<Solved> figure) {
    return 100 * set.stream().mapToDouble(figure).average().orElseThrow();
  }
}

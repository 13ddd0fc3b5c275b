package dev.dagspan.core.schedule;

import dev.dagspan.core.graph.Paths;
import dev.dagspan.core.price.Prices;
import dev.dagspan.core.price.Ranks;
import java.util.Arrays;

/** Plans a problem. So far every price orders tasks by the critical path. */
public final class Planner {
  private Planner() {}

  /** The plan that a price gives. */
  public static Plan plan(Problem problem, String price, long seed) {
    int[] ranks = ranks(problem, price, seed);
    long path = Arrays.stream(Paths.longest(problem.dag(), problem::duration)).max().orElse(0);
    int lanes = Math.max(1, new Lanes(problem).mostBusy());
    long load = (Arrays.stream(problem.durations()).sum() + lanes - 1) / lanes;
    return new Plan(Approx.schedule(problem, ranks), ranks, Math.max(path, load));
  }

  /** The ranks of a price. */
  public static int[] ranks(Problem problem, String price, long seed) {
    Prices.parse(price);
    return Ranks.of(Paths.longest(problem.dag(), problem::duration));
  }
}

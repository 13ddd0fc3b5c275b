package dev.dagspan.core.schedule;

import dev.dagspan.core.bound.LowerBound;
import dev.dagspan.core.price.Price;
import dev.dagspan.core.price.Prices;
import java.util.List;

/**
 * The price {@code auto}: a search for the paper's perfect price function. It goes from cheap steps
 * to dear ones, and stops as soon as its plan meets the lower bound:
 *
 * <ol>
 *   <li>{@link Refinement} of the critical path, and then of a portfolio of other prices;
 *   <li>stronger bounds;
 *   <li>{@link Perturbation} of the best ranks;
 *   <li>on a small graph, a short {@link BranchAndBound}, which often proves the optimum.
 * </ol>
 *
 * <p>Its budget counts work, not time, so the plan does not depend on the machine. A graph too
 * large for the budget gets the first refinement and the bounds, which are near-linear.
 */
final class Auto {
  /** About as many placements of a task: some tens of milliseconds. */
  private static final long BUDGET = 1_000_000;

  private static final int LARGEST_FOR_PORTFOLIO = 5_000;
  private static final int DENSEST_FOR_PORTFOLIO = 100_000;
  private static final int LARGEST_FOR_PROOF = 200;
  private static final List<Price> PORTFOLIO =
      List.of(Prices.COFFMAN_GRAHAM, Prices.DESCENDANTS, Prices.COMPOSITE, Prices.DEPENDENCE);

  private final Problem problem;
  private final LowerBound bound;
  private final Refinement refinement;
  private final long budget;
  private long provenOptimum;

  private Auto(Problem problem, int[] ranks, LowerBound bound) {
    this.problem = problem;
    this.bound = bound;
    refinement = new Refinement(problem, ranks, bound);
    // A handful of tasks has few orders worth trying.
    budget = (long) Math.min(BUDGET, 20 * Math.pow(problem.size(), 3));
  }

  /** A plan that is no longer than the one of these ranks. */
  static Plan improve(Problem problem, int[] ranks, LowerBound bound, long seed) {
    boolean affordsPortfolio =
        problem.size() <= LARGEST_FOR_PORTFOLIO
            && problem.dag().edgeCount() <= DENSEST_FOR_PORTFOLIO;
    Auto auto = new Auto(affordsPortfolio ? problem.reduced() : problem, ranks, bound);
    auto.refinement.refine(ranks);
    bound.tightenTowards(auto.refinement.bestMakespan());
    if (affordsPortfolio) {
      auto.tryPortfolio();
    }
    Perturbation perturbation = new Perturbation(auto.problem, auto.refinement, seed);
    auto.perturb(perturbation, auto.budget / 8);
    if (problem.size() <= LARGEST_FOR_PROOF && auto.goesOn(auto.budget)) {
      auto.tryProof();
    }
    auto.perturb(perturbation, auto.budget);
    return auto.bestPlan(problem);
  }

  private void tryPortfolio() {
    if (goesOn(budget)) {
      refinement.refine(
          refinement.turn(
              Prices.CRITICAL_PATH.ranks(problem.dag().reversed(), problem::duration, 0)));
    }
    for (Price price : PORTFOLIO) {
      if (goesOn(budget)) {
        refinement.refine(price.ranks(problem.dag(), problem::duration, 0));
      }
    }
  }

  private void perturb(Perturbation perturbation, long workLimit) {
    while (goesOn(workLimit)) {
      perturbation.step();
    }
  }

  /**
   * The exact schedule may idle on purpose, which the engine never does: only its order is used.
   */
  private void tryProof() {
    Plan exact = BranchAndBound.improve(problem, bestPlan(problem), work -> work < budget / 3);
    provenOptimum = exact.optimal() ? exact.makespan() : 0;
    refinement.refine(exact.ranks());
  }

  private boolean goesOn(long workLimit) {
    return refinement.bestMakespan() > lowerBound() && refinement.work() < workLimit;
  }

  private long lowerBound() {
    return Math.max(bound.value(), provenOptimum);
  }

  private Plan bestPlan(Problem of) {
    int[] ranks = refinement.bestRanks();
    return new Plan(Approx.schedule(of, ranks), ranks, lowerBound());
  }
}

package dev.dagspan.core.schedule;

import dev.dagspan.core.graph.Paths;
import dev.dagspan.core.price.Ranks;
import dev.dagspan.core.schedule.Refinement.Candidate;
import java.util.SplittableRandom;

/**
 * A seeded local search. It disturbs the current ranks, and keeps the result if that is no worse.
 * After a long time without a gain it keeps a worse one, to get away from where it is stuck.
 */
final class Perturbation {
  private static final int PATIENCE = 100;
  private static final int MOST_SWAPS = 3;

  private final Problem problem;
  private final Refinement refinement;
  private final SplittableRandom random;
  private Candidate current;
  private int stepsWithoutGain;

  Perturbation(Problem problem, Refinement refinement, long seed) {
    this.problem = problem;
    this.refinement = refinement;
    random = new SplittableRandom(seed);
    current = new Candidate(refinement.bestRanks(), refinement.bestMakespan());
  }

  void step() {
    Candidate next = neighbour();
    stepsWithoutGain = next.makespan < current.makespan ? 0 : stepsWithoutGain + 1;
    if (next.makespan <= current.makespan) {
      current = next;
    } else if (stepsWithoutGain > PATIENCE) {
      current = next;
      stepsWithoutGain = 0;
    }
  }

  /** Exchanges suit finely graded durations, and swaps coarse ones. The rest add variety. */
  private Candidate neighbour() {
    int draw = random.nextInt(12);
    if (draw < 6) {
      return refinement.evaluate(
          Exchange.ranks(problem, refinement.inspect(current.ranks), random));
    }
    return refinement.refine(draw < 10 ? swapped() : draw < 11 ? shaken() : misjudged());
  }

  private int[] swapped() {
    int[] ranks = current.ranks.clone();
    for (int swaps = random.nextInt(MOST_SWAPS); swaps >= 0; swaps--) {
      int one = random.nextInt(ranks.length);
      int other = random.nextInt(ranks.length);
      int rank = ranks[one];
      ranks[one] = ranks[other];
      ranks[other] = rank;
    }
    return ranks;
  }

  /** Moves every task by up to some number of places, which is drawn from all scales. */
  private int[] shaken() {
    int places = 4 << random.nextInt(Integer.SIZE - Integer.numberOfLeadingZeros(problem.size()));
    long[] prices = new long[problem.size()];
    for (int task = 0; task < prices.length; task++) {
      prices[task] = random.nextInt(places) - 2L * current.ranks[task];
    }
    return Ranks.of(prices);
  }

  /** A fresh start: the critical path under durations that are off by up to a half. */
  private int[] misjudged() {
    return Ranks.of(
        Paths.longest(problem.dag(), task -> problem.duration(task) * (2 + random.nextInt(5))));
  }
}

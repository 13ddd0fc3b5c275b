package dev.dagspan.core.schedule;

import dev.dagspan.core.graph.Dag;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.function.LongPredicate;

/**
 * The exact optimum. Some shortest schedule starts tasks only at 0 and when others end. At each
 * such time, each ready task is either started or passed over, even if a lane then idles.
 *
 * <p>A branch is cut if it cannot beat the best schedule ({@link Deadlines}), if its state was
 * reached no later before ({@link Visited}), or if another branch is sure to be as good: because a
 * task could move to an earlier gap, or because it only exchanges two tasks that are alike.
 */
final class BranchAndBound {
  private static final int NO_TWIN = -1;
  private static final int FARTHEST_TWIN = 32;
  private static final long WORK_BETWEEN_CHECKS = 4_096;

  private final Problem problem;
  private final PartialSchedule partial;
  private final Deadlines deadlines;
  private final Visited visited = new Visited();
  private final Deque<Choice> choices = new ArrayDeque<>();
  private final int[] earlierTwin;
  private final boolean equalDurations;
  private final boolean mayPostpone;
  private Schedule best;
  private long work;

  private long now;
  private int nextRank;

  /** Ranks that could have started earlier, and so need not be tried now. */
  private BitSet postponed = new BitSet();

  /** A task that was started, and is yet to be passed over. */
  private record Choice(int steps, long now, int rank, BitSet postponed) {}

  private BranchAndBound(Problem problem, Schedule best) {
    this.problem = problem;
    this.best = best;
    partial = new PartialSchedule(problem);
    deadlines = new Deadlines(partial);
    earlierTwin = earlierTwins();
    equalDurations =
        Arrays.stream(problem.durations()).allMatch(each -> each == problem.duration(0));
    // With pools, an idle lane may be kept for a task of no duration that another pool releases.
    mayPostpone =
        problem.poolCount() == 1 || Arrays.stream(problem.durations()).allMatch(each -> each > 0);
  }

  /**
   * The best plan that the search finds. If it runs to its end, that plan is optimal.
   *
   * @param goesOn is asked now and then, with the work so far
   */
  static Plan improve(Problem problem, Plan plan, LongPredicate goesOn) {
    BranchAndBound search = new BranchAndBound(problem, plan.schedule());
    boolean finished = search.search(plan.lowerBound(), goesOn);
    long bound = finished ? search.best.makespan() : plan.lowerBound();
    if (search.best.makespan() == plan.makespan()) {
      return new Plan(plan.schedule(), plan.ranks(), bound);
    }
    int[] ranks = new int[problem.size()];
    int rank = 0;
    for (int task : search.best.startOrder()) {
      ranks[task] = rank++;
    }
    return new Plan(search.best, ranks, bound);
  }

  private boolean search(long lowerBound, LongPredicate goesOn) {
    long step = problem.lowerBound().step();
    partial.moveTo(0);
    for (long nextCheck = 0; best.makespan() > lowerBound; ) {
      if (work >= nextCheck) {
        if (!goesOn.test(work)) {
          return false;
        }
        nextCheck = work + WORK_BETWEEN_CHECKS;
      }
      startAllThatMay();
      if (!advance(best.makespan() - step) && !backtrack(best.makespan() - step)) {
        break;
      }
    }
    return true;
  }

  private void startAllThatMay() {
    for (int rank = partial.ready.ceiling(nextRank);
        rank < problem.size() && partial.running.size() < problem.k();
        rank = partial.ready.ceiling(rank + 1)) {
      int task = partial.taskAtRank[rank];
      boolean twinPassedOver =
          earlierTwin[rank] != NO_TWIN && partial.ready.contains(earlierTwin[rank]);
      if (partial.roomFor(task) > 0 && !postponed.get(rank) && !twinPassedOver) {
        choices.push(new Choice(partial.steps(), now, rank, postponed));
        partial.start(task, now);
      }
      work++;
    }
  }

  /** Moves on to the next end. Returns false if this branch is done with. */
  private boolean advance(long target) {
    work += partial.running.size() + partial.ready.size() + 1L;
    if (partial.running.isEmpty()) {
      return false;
    }
    long next = partial.nextEnd();
    BitSet idlers = new BitSet();
    for (int rank = partial.ready.ceiling(0);
        rank < problem.size();
        rank = partial.ready.ceiling(rank + 1)) {
      int task = partial.taskAtRank[rank];
      if (partial.roomFor(task) > 0) {
        if (problem.duration(task) <= next - now) {
          return false;
        }
        idlers.set(rank, mayPostpone);
      }
    }
    now = next;
    nextRank = 0;
    postponed = idlers;
    partial.moveTo(now);
    if (partial.isComplete() && now <= target) {
      best = partial.toSchedule(now);
      return false;
    }
    work += deadlines.workOfCheck();
    return deadlines.canBeMet(now, target) && visited.add(partial, postponed, now);
  }

  /** Passes over the latest task for which that makes sense. Returns false if there is none. */
  private boolean backtrack(long target) {
    while (!choices.isEmpty()) {
      Choice choice = choices.pop();
      partial.undoTo(choice.steps);
      int task = partial.taskAtRank[choice.rank];
      boolean canWait = choice.now + partial.levels[task] < target;
      if (canWait && !wouldFitTheGap(task, choice.rank)) {
        now = choice.now;
        nextRank = choice.rank + 1;
        postponed = choice.postponed;
        return true;
      }
    }
    return false;
  }

  /** With equal durations: whether too few ready tasks follow this one to take its lane. */
  private boolean wouldFitTheGap(int task, int rank) {
    if (!equalDurations) {
      return false;
    }
    int others = 0;
    int room = partial.roomFor(task);
    for (int other = partial.ready.ceiling(rank + 1);
        other < problem.size() && others < room;
        other = partial.ready.ceiling(other + 1)) {
      others++;
    }
    work += others;
    return others < room;
  }

  /** For each rank, a shortly earlier one with the same duration, pool and successors. */
  private int[] earlierTwins() {
    int[] twins = new int[problem.size()];
    Arrays.fill(twins, NO_TWIN);
    for (int rank = 0; rank < twins.length; rank++) {
      // Twins have the same price, so their ranks are close.
      for (int other = Math.max(0, rank - FARTHEST_TWIN); other < rank; other++) {
        if (areTwins(partial.taskAtRank[rank], partial.taskAtRank[other])) {
          twins[rank] = other;
        }
      }
    }
    return twins;
  }

  private boolean areTwins(int one, int other) {
    Dag dag = problem.dag();
    boolean alike =
        problem.duration(one) == problem.duration(other)
            && problem.pool(one) == problem.pool(other)
            && dag.outDegree(one) == dag.outDegree(other);
    for (int i = 0; alike && i < dag.outDegree(one); i++) {
      alike = dag.successor(one, i) == dag.successor(other, i);
    }
    return alike;
  }
}

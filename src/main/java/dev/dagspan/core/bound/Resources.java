package dev.dagspan.core.bound;

import java.util.Arrays;
import java.util.function.IntPredicate;

/** What tasks compete for: the k places, which all of them share, and the lanes of each pool. */
final class Resources {
  private final int k;
  private final int[] poolOfTask;
  private final int[] lanesOfPool;

  Resources(int k, int[] poolOfTask, int[] lanesOfPool) {
    this.poolOfTask = poolOfTask;
    this.lanesOfPool = new int[lanesOfPool.length];
    for (int pool : poolOfTask) {
      this.lanesOfPool[pool] = Math.min(this.lanesOfPool[pool] + 1, lanesOfPool[pool]);
    }
    this.k = Math.max(1, Math.min(k, Arrays.stream(this.lanesOfPool).sum()));
  }

  /** The most tasks that can run at once. */
  int k() {
    return k;
  }

  /** The time that the work takes if it is spread evenly, for the resource where that is worst. */
  long loadBound(long[] lengths) {
    long[] workOfPool = new long[lanesOfPool.length];
    for (int task = 0; task < lengths.length; task++) {
      workOfPool[poolOfTask[task]] += lengths[task];
    }
    long bound = 0;
    long work = 0;
    for (int pool = 0; pool < workOfPool.length; pool++) {
      work += workOfPool[pool];
      bound = Math.max(bound, Jobs.ceilDiv(workOfPool[pool], Math.max(1, lanesOfPool[pool])));
    }
    return Math.max(bound, Jobs.ceilDiv(work, k));
  }

  /** The best bound on some of the tasks, given as jobs, over all resources. */
  long bound(Jobs tasks, IntPredicate included) {
    IntPredicate takesTime = task -> tasks.lengths[task] > 0 && included.test(task);
    long bound = bound(tasks.where(takesTime), k);
    if (lanesOfPool.length == 1) {
      return bound;
    }
    int[] next = new int[lanesOfPool.length + 1];
    for (int task = 0; task < tasks.size(); task++) {
      next[poolOfTask[task] + 1] += takesTime.test(task) ? 1 : 0;
    }
    for (int pool = 0; pool < lanesOfPool.length; pool++) {
      next[pool + 1] += next[pool];
    }
    int[] byPool = new int[next[lanesOfPool.length]];
    for (int task = 0; task < tasks.size(); task++) {
      if (takesTime.test(task)) {
        byPool[next[poolOfTask[task]]++] = task;
      }
    }
    for (int pool = 0, from = 0; pool < lanesOfPool.length; from = next[pool++]) {
      int lanes = Math.min(k, lanesOfPool[pool]);
      bound = Math.max(bound, bound(tasks.pick(byPool, from, next[pool]), lanes));
    }
    return bound;
  }

  private static long bound(Jobs jobs, int lanes) {
    long bound = jobs.longestSpan();
    if (jobs.size() <= lanes) {
      return bound;
    }
    Window window = Window.best(jobs, lanes);
    Jobs inside =
        jobs.where(job -> jobs.heads[job] >= window.head() && jobs.tails[job] >= window.tail());
    bound = Math.max(bound, window.bound(lanes));
    bound = Math.max(bound, Packing.bound(jobs, lanes));
    return Math.max(bound, Packing.bound(inside, lanes));
  }
}

package dev.dagspan.bench.endtoend.rig;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Work that has been done. There is no trial unless the worker ran every task, for its duration and
 * after its dependencies.
 *
 * @param nanos from the first submission until the submitter knew that all had ended
 */
public record Trial(Work work, long nanos, List<Journal.Entry> journal) {
  public Trial {
    Map<String, Journal.Entry[]> firstExecutions = new HashMap<>();
    work.runs().forEach(run -> firstExecutions.put(run, new Journal.Entry[work.graph().size()]));
    for (Journal.Entry entry : journal) {
      Journal.Entry[] ofRun = firstExecutions.get(entry.run());
      if (ofRun != null && ofRun[entry.task()] == null) {
        ofRun[entry.task()] = entry;
      }
    }
    work.runs().forEach(run -> check(work.graph(), run, firstExecutions.get(run)));
  }

  public double seconds() {
    return nanos / 1e9;
  }

  public double tasksPerSecond() {
    return work.tasks() / seconds();
  }

  /** The times from each task's start to the next one's, shortest first. */
  public static double[] hopsMillis(List<Journal.Entry> chain) {
    long[] starts = chain.stream().mapToLong(Journal.Entry::startNanos).sorted().toArray();
    return IntStream.range(1, starts.length)
        .mapToDouble(i -> (starts[i] - starts[i - 1]) / 1e6)
        .sorted()
        .toArray();
  }

  private static void check(Graph graph, String run, Journal.Entry[] entries) {
    int missing = Arrays.asList(entries).indexOf(null);
    if (missing >= 0) {
      throw new IllegalStateException("task " + missing + " of " + run + " never ran");
    }
    for (Journal.Entry entry : entries) {
      if (entry.endNanos() - entry.startNanos() < graph.micros(entry.task()) * 1_000) {
        throw new IllegalStateException("task " + entry.task() + " of " + run + " was cut short");
      }
      for (int before : graph.dependencies(entry.task())) {
        if (entries[before].endNanos() > entry.startNanos()) {
          throw new IllegalStateException(
              "task " + entry.task() + " of " + run + " started before task " + before + " ended");
        }
      }
    }
  }
}

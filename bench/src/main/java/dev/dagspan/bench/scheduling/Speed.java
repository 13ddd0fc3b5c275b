package dev.dagspan.bench.scheduling;

import dev.dagspan.bench.Targets;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;
import org.openjdk.jmh.util.Statistics;

/** Runs the JMH benchmarks, and prints their ratios. */
public final class Speed {
  private Speed() {}

  public static void planning(List<String> arguments, Targets targets) throws RunnerException {
    var results = measure(PlanningBenchmark.class, "width", arguments);
    System.out.println("| layers of | topological sort | `critical-path` and Approx | `auto` |");
    System.out.println("| ---: | ---: | ---: | ---: |");
    results.forEach(
        (width, times) -> {
          Statistics sort = times.get("topologicalSort");
          Statistics criticalPath = times.get("criticalPath");
          Statistics auto = times.get("auto");
          System.out.printf(
              "| %d | %s | %s | %s |%n", width, text(sort), text(criticalPath), text(auto));
          String where = " over a topological sort, layers of " + width;
          targets.atMost("critical-path" + where, median(criticalPath) / median(sort), 4);
          targets.atMost("auto" + where, median(auto) / median(sort), 40);
        });
  }

  public static void queue(List<String> arguments, Targets targets) throws RunnerException {
    var results = measure(QueueBenchmark.class, "ready", arguments);
    System.out.println("| ready tasks | ready queue | binary heap |");
    System.out.println("| ---: | ---: | ---: |");
    results.forEach(
        (ready, times) -> {
          Statistics queue = times.get("readyQueue");
          Statistics heap = times.get("binaryHeap");
          System.out.printf("| %d | %s | %s |%n", ready, text(queue), text(heap));
          targets.atMost(
              "over a binary heap, " + ready + " ready", median(queue) / median(heap), 1);
        });
  }

  /** The milliseconds of each method, for each value of the parameter. */
  private static Map<Integer, Map<String, Statistics>> measure(
      Class<?> benchmark, String parameter, List<String> arguments) throws RunnerException {
    if (!arguments.isEmpty()) {
      throw new IllegalArgumentException("this benchmark takes no arguments");
    }
    Options options =
        new OptionsBuilder()
            .include(benchmark.getName())
            .mode(Mode.AverageTime)
            .timeUnit(TimeUnit.MILLISECONDS)
            .forks(1)
            .jvmArgs("-Xms1g", "-Xmx1g")
            .warmupIterations(6)
            .warmupTime(TimeValue.milliseconds(500))
            .measurementIterations(5)
            .measurementTime(TimeValue.milliseconds(400))
            .shouldFailOnError(true)
            .verbosity(VerboseMode.SILENT)
            .build();
    Map<Integer, Map<String, Statistics>> results = new TreeMap<>();
    for (RunResult result : new Runner(options).run()) {
      int value = Integer.parseInt(result.getParams().getParam(parameter));
      results
          .computeIfAbsent(value, key -> new TreeMap<>())
          .put(result.getPrimaryResult().getLabel(), result.getPrimaryResult().getStatistics());
    }
    return results;
  }

  private static double median(Statistics times) {
    return times.getPercentile(50);
  }

  private static String text(Statistics times) {
    return String.format(
        Locale.ROOT, "%.1f ms (%.1f to %.1f)", median(times), times.getMin(), times.getMax());
  }
}

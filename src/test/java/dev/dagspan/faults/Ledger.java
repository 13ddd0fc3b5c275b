package dev.dagspan.faults;

import java.io.PrintStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;

/** The faults that have been injected, and how long each recovery took. */
final class Ledger {
  /** A kind of fault, and what its time is measured between. */
  record Kind(String fault, String recovery) {}

  private final Map<Kind, List<Duration>> recoveries = new LinkedHashMap<>();
  private final Consumer<String> progress;

  Ledger(Consumer<String> progress) {
    this.progress = progress;
  }

  void add(String fault, String recovery, Duration time) {
    recoveries.computeIfAbsent(new Kind(fault, recovery), kind -> new ArrayList<>()).add(time);
    progress.accept("  " + fault + ": " + seconds(time) + " s");
  }

  int faults() {
    return recoveries.values().stream().mapToInt(List::size).sum();
  }

  void print(PrintStream out) {
    out.println("| fault | times | measured | median, s | most, s |");
    out.println("| --- | --- | --- | --- | --- |");
    recoveries.forEach(
        (kind, times) -> {
          List<Duration> sorted = times.stream().sorted().toList();
          out.printf(
              "| %s | %d | %s | %s | %s |%n",
              kind.fault(),
              sorted.size(),
              kind.recovery(),
              seconds(sorted.get(sorted.size() / 2)),
              seconds(sorted.get(sorted.size() - 1)));
        });
  }

  private static String seconds(Duration time) {
    return String.format(Locale.ROOT, "%.1f", time.toMillis() / 1_000.0);
  }
}

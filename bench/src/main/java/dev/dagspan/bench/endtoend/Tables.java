package dev.dagspan.bench.endtoend;

import dev.dagspan.bench.Targets;
import dev.dagspan.bench.endtoend.contestant.Dagspan;
import dev.dagspan.bench.endtoend.contestant.Dask;
import dev.dagspan.bench.endtoend.contestant.Floor;
import dev.dagspan.bench.endtoend.contestant.LittleHorse;
import dev.dagspan.bench.endtoend.measure.Growth;
import dev.dagspan.bench.endtoend.measure.Idle;
import dev.dagspan.bench.endtoend.measure.Million;
import dev.dagspan.bench.endtoend.measure.Race;
import dev.dagspan.bench.endtoend.measure.StartUp;
import dev.dagspan.bench.endtoend.rig.Results;
import java.io.PrintStream;
import java.util.List;
import java.util.stream.Stream;

/** Prints the figures as Markdown, and holds those that have been measured to their targets. */
record Tables(Results results, Targets targets) {
  static final List<String> SYSTEMS =
      List.of(Dagspan.NAME, Floor.NAME, LittleHorse.NAME, Dask.NAME);

  void print(PrintStream out) {
    out.println("| median (range) | " + String.join(" | ", SYSTEMS) + " |");
    out.println("| --- ".repeat(SYSTEMS.size() + 1) + "|");
    for (String name : results.names()) {
      Stream<String> cells =
          SYSTEMS.stream().map(s -> results.find(name, s).map(Results.Figure::text).orElse(""));
      out.println("| " + name + " | " + String.join(" | ", cells.toList()) + " |");
    }
    holdToTargets();
  }

  private void holdToTargets() {
    atMost(Race.HOP + " / the floor's", ratio(Race.HOP, Floor.NAME), 1.25);
    atMost(Race.HOP + " / Dask's", ratio(Race.HOP, Dask.NAME), 1);
    atMost(
        Race.HOP + Race.EARLY + " / LittleHorse's",
        own(Race.HOP + Race.EARLY) / median(Race.HOP, LittleHorse.NAME),
        1);
    atMost(Race.SLOW_HOP + " / the floor's", ratio(Race.SLOW_HOP, Floor.NAME), 2);
    for (String rate : List.of(Race.WIDE, Race.WIDER, Race.SMALL_RUNS)) {
      double overPeers = Math.min(ratio(rate, LittleHorse.NAME), ratio(rate, Dask.NAME));
      atLeast(rate + " / the faster peer's", overPeers, 10);
      atLeast(rate + " / the floor's", ratio(rate, Floor.NAME), 0.5);
    }
    atMost(
        Race.FORK_JOIN + " / the faster peer's",
        Math.max(ratio(Race.FORK_JOIN, LittleHorse.NAME), ratio(Race.FORK_JOIN, Dask.NAME)),
        1);
    atMost(Race.RECORDED, own(Race.RECORDED), 1.09);
    Growth.KINDS.stream().map(Growth::ratioName).forEach(name -> atMost(name, own(name), 1.3));
    atMost(
        Million.LONGEST_HOP + ", at worst",
        results.find(Million.LONGEST_HOP, Dagspan.NAME).map(Results.Figure::max).orElse(Double.NaN),
        250);
    atMost("run / a bare start", ratio(StartUp.RUN, Floor.NAME), 1.3);
    atMost(
        "run / a bare start with the launcher's tuning",
        own(StartUp.RUN) / median(StartUp.TUNED_START, Floor.NAME),
        1.3);
    atMost(StartUp.KAFKA_CLASSES, own(StartUp.KAFKA_CLASSES), 0);
    atMost(Idle.ALONE, own(Idle.ALONE), 5);
    atMost(Idle.CONNECTED, own(Idle.CONNECTED), 5);
  }

  private void atMost(String name, double value, double limit) {
    if (!Double.isNaN(value)) {
      targets.atMost(name, value, limit);
    }
  }

  private void atLeast(String name, double value, double limit) {
    if (!Double.isNaN(value)) {
      targets.atLeast(name, value, limit);
    }
  }

  private double ratio(String name, String rival) {
    return own(name) / median(name, rival);
  }

  private double own(String name) {
    return median(name, Dagspan.NAME);
  }

  /** Not a number if it has not been measured, and then neither is whatever is made of it. */
  private double median(String name, String system) {
    return results.find(name, system).map(Results.Figure::median).orElse(Double.NaN);
  }
}

package dev.dagspan.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The figures that a benchmark is held to. */
public final class Targets {
  private final List<String> lines = new ArrayList<>();
  private boolean allMet = true;

  public void atLeast(String what, double measured, double target) {
    add(what, measured, "at least", target, measured >= target);
  }

  public void atMost(String what, double measured, double target) {
    add(what, measured, "at most", target, measured <= target);
  }

  /** Prints them, and says whether all were met. */
  boolean print() {
    System.out.println();
    lines.forEach(System.out::println);
    return allMet;
  }

  private void add(String what, double measured, String relation, double target, boolean met) {
    allMet &= met;
    lines.add(
        String.format(
            Locale.ROOT,
            "%-6s %s: %.4g (%s %s)",
            met ? "met" : "MISSED",
            what,
            measured,
            relation,
            target));
  }
}

package dev.dagspan.core.price;

import dev.dagspan.core.graph.Paths;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/** The built-in prices, and their names. */
public final class Prices {
  /**
   * The best ranks that the planner can find. They depend on the lanes, so outside the planner this
   * is {@link #CRITICAL_PATH}, where its search begins.
   */
  public static final Price AUTO = Price.ofWholeNumbers(Prices::criticalPath);

  /** The paper's a: 1 for each successor, plus their prices. It counts the paths from a task. */
  public static final Price SUCCESSORS = Price.simple(0, (dag, task) -> 1);

  /** The paper's b: the number of paths from a task to a sink. */
  public static final Price PATHS = Price.ofAmounts(Prices::paths);

  /** The paper's c: the in-degree of each successor, plus their prices. */
  public static final Price DEPENDENCE = Price.simple(0, (dag, task) -> dag.inDegree(task));

  /** The paper's composite, a/b + a. */
  public static final Price COMPOSITE = Price.ofAmounts(Prices::composite);

  /** The longest path from a task to a sink, by duration, the task included. */
  public static final Price CRITICAL_PATH = Price.ofWholeNumbers(Prices::criticalPath);

  /** The labels of Coffman and Graham, which are optimal for unit jobs on two lanes. */
  public static final Price COFFMAN_GRAHAM =
      Price.ofWholeNumbers(pricing -> CoffmanGraham.labels(pricing.reduced()));

  /**
   * First come, first served. The planner plays it out on the lanes. Outside the planner, and in a
   * mix, tasks come as they would if no lane were ever short.
   */
  public static final Price FIFO = Price.ofWholeNumbers(Prices::earliness);

  /** How many tasks a task holds up, each counted once. */
  public static final Price DESCENDANTS =
      Price.ofWholeNumbers(pricing -> Paths.descendants(pricing.dag()));

  /** The paper's naive greedy: an order drawn from the seed. */
  public static final Price RANDOM =
      Price.ofWholeNumbers(
          pricing ->
              new SplittableRandom(pricing.seed())
                  .longs(pricing.dag().size(), 0, 1L << 40)
                  .toArray());

  private static final Map<String, Price> BY_NAME = byName();

  private Prices() {}

  /** The names of the built-in prices, {@code auto} first. */
  public static List<String> names() {
    return List.copyOf(BY_NAME.keySet());
  }

  /**
   * The price of this name, or a weighted mix such as {@code 3*critical-path + successors}. Each
   * price of a mix is {@linkplain Price#normalized normalized} before it is weighted.
   *
   * @throws IllegalArgumentException with the cause, if it is neither
   */
  public static Price parse(String text) {
    Price named = BY_NAME.get(text);
    return named != null ? named : Mix.parse(text, BY_NAME);
  }

  private static Map<String, Price> byName() {
    Map<String, Price> prices = new LinkedHashMap<>();
    prices.put("auto", AUTO);
    prices.put("successors", SUCCESSORS);
    prices.put("paths", PATHS);
    prices.put("dependence", DEPENDENCE);
    prices.put("composite", COMPOSITE);
    prices.put("critical-path", CRITICAL_PATH);
    prices.put("coffman-graham", COFFMAN_GRAHAM);
    prices.put("fifo", FIFO);
    prices.put("descendants", DESCENDANTS);
    prices.put("random", RANDOM);
    return Collections.unmodifiableMap(prices);
  }

  private static long[] criticalPath(Pricing pricing) {
    return Paths.longest(pricing.dag(), pricing.durations());
  }

  private static Amount[] paths(Pricing pricing) {
    return pricing.accumulate(
        task -> pricing.dag().outDegree(task) == 0 ? Amount.ONE : Amount.ZERO, task -> Amount.ZERO);
  }

  /** As a(b + 1)/b, whose one division keeps equal prices equal. */
  private static Amount[] composite(Pricing pricing) {
    Amount[] a = SUCCESSORS.amounts(pricing);
    Amount[] b = paths(pricing);
    int bits = pricing.bits();
    Arrays.setAll(a, task -> a[task].times(b[task].plus(Amount.ONE, bits), bits));
    return pricing.divide(a, b);
  }

  private static long[] earliness(Pricing pricing) {
    long[] times = Paths.longest(pricing.dag().reversed(), pricing.durations());
    Arrays.setAll(times, task -> times[task] - pricing.durations().applyAsLong(task));
    long last = Arrays.stream(times).max().orElse(0);
    Arrays.setAll(times, task -> last - times[task]);
    return times;
  }
}

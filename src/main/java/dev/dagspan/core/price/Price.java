package dev.dagspan.core.price;

import dev.dagspan.core.graph.Dag;
import java.util.Arrays;
import java.util.Comparator;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * A price function: it gives every task of a graph an urgency of 0 or more. {@link Prices} has the
 * built-in ones. Make your own with {@link #simple} or {@link #of}, weight them with {@link
 * #times}, and add them up to the paper's primary function with {@link #plus}:
 *
 * <pre>{@code
 * Price workBehind = Price.simple(0, (dag, task) -> problem.duration(task));
 * Price primary = Prices.CRITICAL_PATH.plus(workBehind.dividedBy(Prices.PATHS).times(0.1));
 * Plan plan = Planner.plan(problem, primary, 0);
 * }</pre>
 *
 * <p>Sums and products do not overflow, however deep the graph is.
 */
public final class Price {
  private final Function<Pricing, Amount[]> amounts;
  private final @Nullable Function<Pricing, long[]> wholeNumbers;

  /** A number for each task: the paper's f, or its weighting function. */
  @FunctionalInterface
  public interface TaskFunction {
    /**
     * A finite number, 0 or more.
     *
     * @param dag the graph without its redundant edges
     */
    double apply(Dag dag, int task);
  }

  private Price(
      Function<Pricing, Amount[]> amounts, @Nullable Function<Pricing, long[]> wholeNumbers) {
    this.amounts = amounts;
    this.wholeNumbers = wholeNumbers;
  }

  /** The function must return a new array each time, since callers change it in place. */
  static Price ofAmounts(Function<Pricing, Amount[]> amounts) {
    return new Price(amounts, null);
  }

  /** A price that fits a {@code long} can be ranked in linear time. */
  static Price ofWholeNumbers(Function<Pricing, long[]> numbers) {
    return new Price(
        numbers.andThen(
            values -> Arrays.stream(values).mapToObj(Amount::of).toArray(Amount[]::new)),
        numbers);
  }

  /**
   * The paper's simple price function: a task's price is c plus, for each of its successors v, f(v)
   * and the price of v.
   */
  public static Price simple(double c, TaskFunction f) {
    Amount own = Amount.of(c);
    return ofAmounts(
        pricing ->
            pricing.accumulate(task -> own, task -> Amount.of(f.apply(pricing.reduced(), task))));
  }

  /** The price that is this function of the task alone. */
  public static Price of(TaskFunction function) {
    return ofAmounts(
        pricing -> {
          Amount[] prices = new Amount[pricing.dag().size()];
          Arrays.setAll(prices, task -> Amount.of(function.apply(pricing.reduced(), task)));
          return prices;
        });
  }

  /** The sum of the two prices. */
  public Price plus(Price other) {
    return combined(other, Amount::plus);
  }

  /** This price under a weight that may differ from task to task. */
  public Price times(Price weight) {
    return combined(weight, Amount::times);
  }

  /** This price under a constant weight of 0 or more. */
  public Price times(double weight) {
    Amount factor = Amount.of(weight);
    return ofAmounts(
        pricing -> {
          Amount[] prices = amounts(pricing);
          Arrays.setAll(prices, task -> prices[task].times(factor, pricing.bits()));
          return prices;
        });
  }

  /** This price over another. Where that one is 0, so is the result. */
  public Price dividedBy(Price divisor) {
    return ofAmounts(pricing -> pricing.divide(amounts(pricing), divisor.amounts(pricing)));
  }

  /**
   * Any function of this price, such as {@code Math::log1p}. A price too large for a {@code double}
   * reaches it as {@link Double#MAX_VALUE}.
   */
  public Price map(DoubleUnaryOperator function) {
    return ofAmounts(
        pricing -> {
          Amount[] prices = amounts(pricing);
          Arrays.setAll(prices, task -> Amount.of(function.applyAsDouble(prices[task].toDouble())));
          return prices;
        });
  }

  /** This price scaled so that the dearest task has 1, which makes prices comparable. */
  public Price normalized() {
    return ofAmounts(
        pricing -> {
          Amount[] prices = amounts(pricing);
          Amount[] highest = new Amount[prices.length];
          Arrays.fill(
              highest, Arrays.stream(prices).max(Comparator.naturalOrder()).orElse(Amount.ZERO));
          return pricing.divide(prices, highest);
        });
  }

  /**
   * Each task's rank, from 0 for the dearest. Among equals the lower task goes first.
   *
   * @param seed for a price that is random
   */
  public int[] ranks(Dag dag, IntToLongFunction durations, long seed) {
    Pricing pricing = new Pricing(dag, durations, seed);
    if (wholeNumbers != null) {
      return Ranks.of(wholeNumbers.apply(pricing));
    }
    Amount[] prices = amounts(pricing);
    Integer[] dearestFirst = new Integer[prices.length];
    Arrays.setAll(dearestFirst, task -> task);
    Arrays.sort(dearestFirst, (one, other) -> prices[other].compareTo(prices[one]));
    int[] ranks = new int[prices.length];
    for (int rank = 0; rank < ranks.length; rank++) {
      ranks[dearestFirst[rank]] = rank;
    }
    return ranks;
  }

  Amount[] amounts(Pricing pricing) {
    return amounts.apply(pricing);
  }

  private Price combined(Price other, Operation operation) {
    return ofAmounts(
        pricing -> {
          Amount[] left = amounts(pricing);
          Amount[] right = other.amounts(pricing);
          Arrays.setAll(left, task -> operation.apply(left[task], right[task], pricing.bits()));
          return left;
        });
  }

  private interface Operation {
    Amount apply(Amount left, Amount right, int bits);
  }
}

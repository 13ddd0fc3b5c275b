package dev.dagspan.core.price;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.graph.TransitiveReduction;
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;

/** One graph while it is priced: what all the parts of a price share. */
final class Pricing {
  /** Bits for all of a graph's tasks and edges together. Time and memory are linear in them. */
  private static final long BIT_BUDGET = 1L << 29;

  private static final int FEWEST_BITS = 62;
  private static final int MOST_BITS = 1 << 15;

  private final Dag dag;
  private final IntToLongFunction durations;
  private final long seed;
  private final int bits;
  private @Nullable Dag reduced;

  Pricing(Dag dag, IntToLongFunction durations, long seed) {
    this.dag = dag;
    this.durations = durations;
    this.seed = seed;
    long affordable = BIT_BUDGET / (1L + dag.size() + dag.edgeCount());
    bits = (int) Math.max(FEWEST_BITS, Math.min(MOST_BITS, affordable));
  }

  Dag dag() {
    return dag;
  }

  /** The graph without its redundant edges, as the paper assumes it. */
  Dag reduced() {
    if (reduced == null) {
      reduced = TransitiveReduction.of(dag).dag();
    }
    return reduced;
  }

  IntToLongFunction durations() {
    return durations;
  }

  long seed() {
    return seed;
  }

  /** How many leading bits of an amount are kept. */
  int bits() {
    return bits;
  }

  /** The paper's recurrence: own(u) plus, for each edge from u to v, perEdge(v) and v's price. */
  Amount[] accumulate(IntFunction<Amount> own, IntFunction<Amount> perEdge) {
    Dag graph = reduced();
    Amount[] prices = new Amount[graph.size()];
    Arrays.setAll(prices, own);
    for (int position = graph.size() - 1; position >= 0; position--) {
      int task = graph.topologicalTask(position);
      Amount passedOn = prices[task].plus(perEdge.apply(task), bits);
      for (int i = 0; i < graph.inDegree(task); i++) {
        int parent = graph.predecessor(task, i);
        prices[parent] = prices[parent].plus(passedOn, bits);
      }
    }
    return prices;
  }

  /** Divides in place, to enough bits that no two unequal quotients become equal. */
  Amount[] divide(Amount[] dividends, Amount[] divisors) {
    int enough = Math.min(bits, FEWEST_BITS + widest(dividends) + 2 * widest(divisors));
    for (int task = 0; task < dividends.length; task++) {
      dividends[task] = dividends[task].dividedBy(divisors[task], enough);
    }
    return dividends;
  }

  private static int widest(Amount[] amounts) {
    int widest = 0;
    for (Amount amount : amounts) {
      widest = Math.max(widest, amount.width());
    }
    return widest;
  }
}

package dev.dagspan.core.price;

import static dev.dagspan.core.graph.RandomDags.successors;
import static java.math.BigInteger.ONE;
import static java.math.BigInteger.ZERO;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.graph.RandomDags;
import dev.dagspan.core.graph.TransitiveReduction;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PricesTest {
  /** 0 above 1 and 2, which are above 3; and the redundant edge from 0 to 3. */
  private static final Dag DIAMOND =
      Dag.builder(4).edge(0, 1).edge(0, 2).edge(1, 3).edge(2, 3).edge(0, 3).build();

  @Test
  void thePapersPricesFollowItsRecurrencesOnTheReducedGraph() {
    assertThat(values(Prices.SUCCESSORS)).containsExactly(4, 1, 1, 0);
    assertThat(values(Prices.PATHS)).containsExactly(2, 1, 1, 1);
    assertThat(values(Prices.DEPENDENCE)).containsExactly(6, 2, 2, 0);
    assertThat(values(Prices.COMPOSITE)).containsExactly(6, 2, 2, 0);
    assertThat(values(Prices.DESCENDANTS)).containsExactly(3, 1, 1, 0);
    assertThat(values(Prices.CRITICAL_PATH)).containsExactly(8, 6, 7, 4);
  }

  @Test
  void aUserBuildsAPrimaryFunctionFromSimplePricesAndWeights() {
    Price simple = Price.simple(0.5, (dag, task) -> task);
    Price weight = Price.of((dag, task) -> dag.outDegree(task));

    assertThat(values(simple)).containsExactly(11.5, 4, 4, 0.5);
    assertThat(values(simple.times(weight).plus(Prices.PATHS.times(0.25))))
        .containsExactly(23.5, 4.25, 4.25, 0.25);
    assertThat(values(Prices.SUCCESSORS.map(Math::sqrt))).containsExactly(2, 1, 1, 0);
    assertThat(values(Prices.PATHS.dividedBy(Prices.SUCCESSORS))).containsExactly(0.5, 1, 1, 0);
  }

  @Test
  void aNegativeOrUndefinedPriceIsRefused() {
    assertThatIllegalArgumentException().isThrownBy(() -> values(Price.of((dag, task) -> -1)));
    assertThatIllegalArgumentException().isThrownBy(() -> Prices.PATHS.times(Double.NaN));
  }

  @Test
  void ranksAgreeWithBigIntegersOnRandomGraphs() {
    for (int seed = 0; seed < 150; seed++) {
      assertExactRanks(RandomDags.of(seed, new Random(31L * seed + 4096)));
    }
  }

  @Test
  void ranksAgreeWithBigIntegersFarBeyondTheRangeOfADouble() {
    // Over 1,500 layers of two, the sources differ only in the last of 1,500 bits.
    int lattice = 3_000;
    Dag.Builder dag = Dag.builder(lattice + 6);
    for (int task = 2; task < lattice; task++) {
      dag.edge(task / 2 * 2 - 2, task).edge(task / 2 * 2 - 1, task);
    }
    for (int source = 0; source < 3; source++) {
      dag.edge(lattice + source, 0);
      for (int leaf = 0; leaf < source; leaf++) {
        dag.edge(lattice + source, lattice + 3 + leaf);
      }
    }

    assertExactRanks(dag.build());
  }

  @Test
  void pricesKeepTheirOrderWhereTheyHaveTooManyBitsToBeExact() {
    Dag dag = RandomDags.layers(40_000, 2);

    assertThat(Prices.COMPOSITE.ranks(dag, task -> 1, 0))
        .isEqualTo(IntStream.range(0, dag.size()).toArray());
    int[] upsideDown = Prices.COMPOSITE.ranks(dag.reversed(), task -> 1, 0);
    assertThat(upsideDown).startsWith(79_998, 79_999, 79_996).endsWith(3, 0, 1);
  }

  @Test
  void theRandomPriceDependsOnItsSeedAlone() {
    Dag dag = Dag.builder(50).build();

    assertThat(Prices.RANDOM.ranks(dag, task -> 1, 7))
        .isEqualTo(Prices.RANDOM.ranks(dag, task -> task, 7))
        .isNotEqualTo(Prices.RANDOM.ranks(dag, task -> 1, 8));
  }

  @Test
  void wholeNumbersOfAnyWidthAreRankedWithTiesToTheFirst() {
    Random random = new Random(1);
    for (int round = 0; round < 300; round++) {
      int shift = round % 64;
      long[] prices = random.longs(random.nextInt(400)).map(price -> price >> shift).toArray();

      assertThat(Ranks.of(prices))
          .isEqualTo(ranks(prices.length, Comparator.comparingLong(task -> prices[task])));
    }
  }

  @Test
  void aMixWeightsItsPricesAfterScalingEachToOne() {
    assertThat(values(Prices.parse("2*critical-path + successors + 0 * random")))
        .containsExactly(3, 1.75, 2, 1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "critical_path | did you mean 'critical-path'?",
        "FIFO | did you mean 'fifo'?",
        "best | use one of auto, successors",
        "\"\" | name is missing",
        "paths + | name is missing",
        "-1*paths | the weight '-1'",
        "1e999*paths | the weight '1e999'",
        "paths*2 | the weight 'paths'",
        "0*paths | a weight above 0",
        "paths + paths | twice",
        "auto + paths | cannot be part of a mix",
        "a\u001b[2Jb | 'a?[2Jb'"
      })
  void aBadPriceIsRefusedWithItsCause(String text, String cause) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Prices.parse(text))
        .withMessageContaining(cause);
  }

  @Test
  void anEndlessMixIsRefusedUnread() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Prices.parse("paths+".repeat(100_000)))
        .withMessage("a price has at most 256 characters");
  }

  private static double[] values(Price price) {
    Amount[] amounts = price.amounts(new Pricing(DIAMOND, task -> task + 1L, 0));
    return Arrays.stream(amounts).mapToDouble(Amount::toDouble).toArray();
  }

  private static void assertExactRanks(Dag declared) {
    Dag dag = TransitiveReduction.of(declared).dag();
    int size = dag.size();
    BigInteger[] a = new BigInteger[size];
    BigInteger[] b = new BigInteger[size];
    BigInteger[] c = new BigInteger[size];
    for (int position = size - 1; position >= 0; position--) {
      int u = dag.topologicalTask(position);
      a[u] = ZERO;
      b[u] = dag.outDegree(u) == 0 ? ONE : ZERO;
      c[u] = ZERO;
      for (int v : successors(dag, u)) {
        a[u] = a[u].add(ONE).add(a[v]);
        b[u] = b[u].add(b[v]);
        c[u] = c[u].add(BigInteger.valueOf(dag.inDegree(v))).add(c[v]);
      }
    }
    Comparator<Integer> composite =
        (u, v) ->
            a[u].add(a[u].multiply(b[u]))
                .multiply(b[v])
                .compareTo(a[v].add(a[v].multiply(b[v])).multiply(b[u]));

    assertRanks(Prices.SUCCESSORS, declared, Comparator.comparing(task -> a[task]));
    assertRanks(Prices.PATHS, declared, Comparator.comparing(task -> b[task]));
    assertRanks(Prices.DEPENDENCE, declared, Comparator.comparing(task -> c[task]));
    assertRanks(Prices.COMPOSITE, declared, composite);
  }

  private static void assertRanks(Price price, Dag dag, Comparator<Integer> byPrice) {
    assertThat(price.ranks(dag, task -> 1, 0)).isEqualTo(ranks(dag.size(), byPrice));
  }

  private static int[] ranks(int size, Comparator<Integer> byPrice) {
    int[] order =
        IntStream.range(0, size).boxed().sorted(byPrice.reversed()).mapToInt(i -> i).toArray();
    int[] ranks = new int[size];
    for (int rank = 0; rank < size; rank++) {
      ranks[order[rank]] = rank;
    }
    return ranks;
  }
}

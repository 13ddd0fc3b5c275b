package dev.dagspan.engine.state;

import dev.dagspan.core.schedule.Plan;
import dev.dagspan.core.schedule.Problem;
import dev.dagspan.engine.definition.Definition;
import dev.dagspan.engine.learning.Estimates;
import dev.dagspan.engine.store.Decoder;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.RunSummary;
import java.math.BigDecimal;
import java.util.stream.IntStream;

/** What a run keeps of its plan. Immutable. */
public final class RunPlan {
  private final boolean unit;
  private final long makespan;
  private final long lowerBound;
  private final boolean optimal;
  private final int k;
  private final Estimates estimates;
  private final int[] ranks;
  private final int[] slots;

  public RunPlan(Problem problem, Plan plan, Estimates estimates) {
    this.unit = problem.isUnit();
    this.makespan = plan.makespan();
    this.lowerBound = plan.lowerBound();
    this.optimal = plan.optimal();
    this.k = problem.k();
    this.estimates = estimates;
    this.ranks = plan.ranks();
    this.slots = IntStream.range(0, ranks.length).map(plan.schedule()::slot).toArray();
  }

  public RunPlan(byte[] encoded) {
    Decoder in = new Decoder(encoded);
    this.unit = in.flag();
    this.makespan = in.number();
    this.lowerBound = in.number();
    this.optimal = in.flag();
    this.k = in.integer();
    this.estimates = Estimates.decode(in);
    this.ranks = new int[in.integer()];
    this.slots = new int[ranks.length];
    for (int task = 0; task < ranks.length; task++) {
      ranks[task] = in.integer();
      slots[task] = in.integer();
    }
  }

  public byte[] encode() {
    Encoder out =
        new Encoder().flag(unit).number(makespan).number(lowerBound).flag(optimal).number(k);
    estimates.encode(out);
    out.number(ranks.length);
    for (int task = 0; task < ranks.length; task++) {
      out.number(ranks[task]).number(slots[task]);
    }
    return out.finish();
  }

  public Estimates estimates() {
    return estimates;
  }

  /** A task's place by price: 0 is the dearest. */
  public int rank(int task) {
    return ranks[task];
  }

  public int slot(int task) {
    return slots[task];
  }

  /** A time of the plan as it is published: in slots or in seconds. */
  public BigDecimal published(long time) {
    return unit ? BigDecimal.valueOf(time) : Durations.seconds(Durations.ofMicros(time));
  }

  /** The planned makespan, or {@link Definition#NONE} if the plan counts slots. */
  public long makespanMicros() {
    return unit ? Definition.NONE : makespan;
  }

  public RunSummary.Plan summary(String price) {
    RunSummary.Unit counts = unit ? RunSummary.Unit.SLOTS : RunSummary.Unit.SECONDS;
    return new RunSummary.Plan(
        published(makespan), published(lowerBound), optimal, counts, price, k);
  }
}

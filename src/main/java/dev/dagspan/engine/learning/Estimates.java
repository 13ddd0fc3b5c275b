package dev.dagspan.engine.learning;

import dev.dagspan.engine.definition.Definition;
import dev.dagspan.engine.store.Decoder;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.Limits;
import java.util.Arrays;
import java.util.BitSet;

/**
 * What each task of a run is expected to take when the run is planned. The first source that knows
 * wins: the task's history, its typed duration, the other tasks of its kind, the history of its
 * kind, the median task. The last three are guesses, which the run itself may correct. Immutable.
 */
public final class Estimates {
  /** Nothing is known of any task, so all are unit jobs. */
  public static final Estimates UNKNOWN = new Estimates(new long[0], new BitSet(), 0);

  private final long[] micros;
  private final BitSet guessed;
  private final int scatterPerMille;

  private Estimates(long[] micros, BitSet guessed, int scatterPerMille) {
    this.scatterPerMille = scatterPerMille;
    this.micros = micros;
    this.guessed = guessed;
  }

  public static Estimates of(Definition definition, History history) {
    long[] micros = new long[definition.size()];
    BitSet guessed = new BitSet();
    for (int task = 0; task < micros.length; task++) {
      long learned = history.ofTask(definition.id(task), definition.typedMicros(task));
      micros[task] = learned != Definition.NONE ? learned : definition.typedMicros(task);
      guessed.set(task, micros[task] == Definition.NONE);
    }
    if (guessed.isEmpty()) {
      return capped(micros, guessed, history);
    }
    long[] ofKind = Likes.meanByKind(definition, micros);
    for (int kind = 0; kind < ofKind.length; kind++) {
      if (ofKind[kind] == Definition.NONE) {
        ofKind[kind] = history.ofKind(definition.kinds().get(kind));
      }
    }
    guessed.stream().forEach(task -> micros[task] = ofKind[definition.kind(task)]);
    long median = Likes.median(micros);
    if (median == Definition.NONE) {
      return UNKNOWN;
    }
    Arrays.setAll(micros, task -> micros[task] == Definition.NONE ? median : micros[task]);
    return capped(micros, guessed, history);
  }

  /** Scales durations down if their sum is past the limit, as guesses can take it there. */
  static void fitTotalWork(long[] micros) {
    double excess =
        Arrays.stream(micros).asDoubleStream().sum() / (double) Durations.micros(Limits.TOTAL_WORK);
    if (excess > 1) {
      Arrays.setAll(micros, task -> (long) ((double) micros[task] / excess));
    }
  }

  private static Estimates capped(long[] micros, BitSet guessed, History history) {
    fitTotalWork(micros);
    return new Estimates(micros, guessed, (int) Math.round(1000 * history.scatter()));
  }

  public boolean areKnown() {
    return micros.length > 0;
  }

  /** Only where they {@link #areKnown}. */
  public long micros(int task) {
    return micros[task];
  }

  /** How far durations have moved from one run to the next, as a share of themselves. */
  public double scatter() {
    return scatterPerMille / 1000.0;
  }

  boolean isGuess(int task) {
    return !areKnown() || guessed.get(task);
  }

  public void encode(Encoder out) {
    out.number(scatterPerMille).number(micros.length).bytes(guessed.toByteArray());
    for (long estimate : micros) {
      out.number(estimate);
    }
  }

  public static Estimates decode(Decoder in) {
    int scatterPerMille = in.integer();
    long[] micros = new long[in.integer()];
    BitSet guessed = BitSet.valueOf(in.bytes());
    Arrays.setAll(micros, unused -> in.number());
    return new Estimates(micros, guessed, scatterPerMille);
  }
}

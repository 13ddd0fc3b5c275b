package dev.dagspan.engine.learning;

import dev.dagspan.engine.definition.Definition;
import java.util.Arrays;

/** What the tasks with a known duration say about the others. */
final class Likes {
  private Likes() {}

  /** The mean of the known durations of each kind, or {@link Definition#NONE}. */
  static long[] meanByKind(Definition definition, long[] micros) {
    double[] sums = new double[definition.kinds().size()];
    int[] counts = new int[sums.length];
    for (int task = 0; task < micros.length; task++) {
      if (micros[task] != Definition.NONE) {
        sums[definition.kind(task)] += (double) micros[task];
        counts[definition.kind(task)]++;
      }
    }
    long[] means = new long[sums.length];
    Arrays.setAll(
        means, kind -> counts[kind] == 0 ? Definition.NONE : Math.round(sums[kind] / counts[kind]));
    return means;
  }

  /** The median of the known durations, or {@link Definition#NONE}. */
  static long median(long[] micros) {
    long[] known =
        Arrays.stream(micros).filter(value -> value != Definition.NONE).sorted().toArray();
    return known.length == 0 ? Definition.NONE : known[known.length / 2];
  }
}

package dev.dagspan.engine.learning;

import dev.dagspan.engine.definition.Definition;
import dev.dagspan.engine.store.Decoder;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.protocol.Limits;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The last few durations of the tasks of one workflow name, and of their kinds. A kind speaks for
 * the tasks that are new, such as those whose id holds a date. Immutable.
 */
public final class History {
  public static final History EMPTY = new History(Map.of());

  /** Enough to outvote three outliers, and few enough to follow a lasting change in four runs. */
  private static final int SAMPLES = 7;

  /** A sample further than this factor from the median is an outlier. */
  private static final int OUTLIER_FACTOR = 2;

  /** Entries that a run did not use are kept up to this many, and a few times its own. */
  private static final int SPARE_ENTRIES = 200;

  private static final long TASK_SEED = 0xcbf29ce484222325L;
  private static final long KIND_SEED = ~TASK_SEED;

  /** Microseconds by the hash of an id or a kind. The newest sample, and entry, comes first. */
  private final Map<Long, long[]> samples;

  private History(Map<Long, long[]> samples) {
    this.samples = samples;
  }

  /**
   * What a task is expected to take, or {@link Definition#NONE}.
   *
   * @param typedMicros decides between two samples that disagree
   */
  public long ofTask(String id, long typedMicros) {
    return samples.isEmpty() ? Definition.NONE : expected(hash(TASK_SEED, id), typedMicros);
  }

  /** What a task of this kind is expected to take, or {@link Definition#NONE}. */
  public long ofKind(String kind) {
    return expected(hash(KIND_SEED, kind), Definition.NONE);
  }

  /**
   * How far a task's duration typically moves from one run to the next, as a share of it. Long
   * tasks count for more. It is 0 until a task has run twice.
   */
  double scatter() {
    double moved = 0;
    double total = 0;
    for (long[] micros : samples.values()) {
      long typical = Likes.median(micros);
      for (int i = 1; i < micros.length; i++) {
        moved += (double) Math.min(typical, Math.abs(micros[i] - micros[i - 1]));
        total += (double) typical;
      }
    }
    return total == 0 ? 0 : moved / total;
  }

  /**
   * This history and one more run.
   *
   * @param observedMicros what each task took, or {@link Definition#NONE}
   */
  public History with(Definition definition, long[] observedMicros) {
    Map<Long, long[]> next = new LinkedHashMap<>();
    long[] ofKind = Likes.meanByKind(definition, observedMicros);
    for (int kind = 0; kind < Math.min(ofKind.length, Limits.LEARNED_TASKS / 2); kind++) {
      add(next, hash(KIND_SEED, definition.kinds().get(kind)), ofKind[kind]);
    }
    for (int task = 0; task < definition.size() && next.size() < Limits.LEARNED_TASKS; task++) {
      add(next, hash(TASK_SEED, definition.id(task)), observedMicros[task]);
    }
    long room = Math.min(Limits.LEARNED_TASKS, SPARE_ENTRIES + 4L * definition.size());
    for (Map.Entry<Long, long[]> older : samples.entrySet()) {
      if (next.size() >= room) {
        break;
      }
      next.putIfAbsent(older.getKey(), older.getValue());
    }
    return new History(next);
  }

  public byte[] encode() {
    Encoder out = new Encoder().number(samples.size());
    samples.forEach(
        (hash, micros) -> {
          out.number(hash).number(micros.length);
          for (long sample : micros) {
            out.number(sample);
          }
        });
    return out.finish();
  }

  public static History decode(byte[] encoded) {
    Decoder in = new Decoder(encoded);
    Map<Long, long[]> samples = new LinkedHashMap<>();
    for (int left = in.integer(); left > 0; left--) {
      long hash = in.number();
      long[] micros = new long[in.integer()];
      Arrays.setAll(micros, unused -> in.number());
      samples.put(hash, micros);
    }
    return new History(samples);
  }

  private void add(Map<Long, long[]> next, long hash, long micros) {
    long[] older = samples.getOrDefault(hash, new long[0]);
    if (micros != Definition.NONE) {
      long[] newer = new long[Math.min(SAMPLES, older.length + 1)];
      newer[0] = micros;
      System.arraycopy(older, 0, newer, 1, newer.length - 1);
      next.put(hash, newer);
    } else if (older.length > 0) {
      next.put(hash, older);
    }
  }

  /** The mean of the samples near the median: as robust as the median, and less noisy. */
  private long expected(long hash, long typedMicros) {
    long[] stored = samples.get(hash);
    if (stored == null) {
      return Definition.NONE;
    }
    long[] sorted = stored.clone();
    Arrays.sort(sorted);
    long lower = sorted[(sorted.length - 1) / 2];
    long upper = sorted[sorted.length / 2];
    long median = typedMicros > Math.sqrt((double) lower * upper) ? upper : lower;
    long sum = 0;
    int count = 0;
    for (long sample : sorted) {
      if (sample <= median * OUTLIER_FACTOR && median <= sample * OUTLIER_FACTOR) {
        sum += sample;
        count++;
      }
    }
    return sum / count;
  }

  /** FNV-1a. It is part of the stored format. */
  private static long hash(long seed, String text) {
    long hash = seed;
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * 0x100000001b3L;
    }
    return hash;
  }
}

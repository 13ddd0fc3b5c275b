package dev.dagspan.core.graph;

import java.util.Arrays;

/** The edges given for a {@link Dag} form a cycle. */
public final class CycleException extends IllegalArgumentException {
  private static final long serialVersionUID = 1L;
  private static final int MOST_SHOWN = 20;

  private final int[] cycle;

  CycleException(int[] cycle) {
    super(
        cycle.length <= MOST_SHOWN
            ? "the tasks " + Arrays.toString(cycle) + " form a cycle"
            : cycle.length + " tasks form a cycle through task " + cycle[0]);
    this.cycle = cycle;
  }

  /**
   * The tasks of one cycle, each once, from the lowest. Each is a predecessor of the next, and the
   * last of the first.
   */
  public int[] cycle() {
    return cycle.clone();
  }
}

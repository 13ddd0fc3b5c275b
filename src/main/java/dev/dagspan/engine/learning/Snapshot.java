package dev.dagspan.engine.learning;

import dev.dagspan.engine.definition.Definition;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntUnaryOperator;

/**
 * A run at one moment, copied so that another thread can forecast from it.
 *
 * @param slotOfTask the plan's slots
 * @param ranks the present prices
 * @param observedMicros what each task took if it succeeded, or {@link Definition#NONE}
 * @param underway the tasks that hold a lane or wait out a backoff
 * @param lanes what the run can count on in each of its pools
 * @param disturbed whether a retry or a resized pool makes the order doubtful
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared, and boxing a million is dear.
public record Snapshot(
    Definition definition,
    Estimates estimates,
    IntUnaryOperator slotOfTask,
    int[] ranks,
    BitSet ended,
    long[] observedMicros,
    List<Underway> underway,
    int[] lanes,
    boolean disturbed) {

  /**
   * A task that is past waiting for its dependencies.
   *
   * @param elapsedMicros how long it has been worked on; negative for what is left of a backoff
   */
  public record Underway(int task, long elapsedMicros) {}
}

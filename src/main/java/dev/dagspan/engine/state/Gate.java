package dev.dagspan.engine.state;

import java.util.function.IntConsumer;
import java.util.function.IntPredicate;

/** Says when a task's turn has come. It is what tells the two modes apart. */
interface Gate {
  /** Starts from the tasks that have ended, and releases all whose turn has come by then. */
  void open(IntPredicate hasEnded, IntConsumer release);

  /** Releases the tasks whose turn comes with this one's end. */
  void ended(int task, IntConsumer release);
}

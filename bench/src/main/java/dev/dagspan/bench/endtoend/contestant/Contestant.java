package dev.dagspan.bench.endtoend.contestant;

import dev.dagspan.bench.endtoend.rig.Graph;
import dev.dagspan.bench.endtoend.rig.Trial;
import dev.dagspan.bench.endtoend.rig.Work;
import java.time.Duration;

/** An engine that is up, with one worker process. */
public interface Contestant extends AutoCloseable {
  String name();

  /** How long it must work before it stops getting faster. */
  Duration warmUp();

  default boolean takes(Graph.Shape shape) {
    return true;
  }

  /** The widest run that it is given. A peer's rate falls as a run widens. */
  default int widest() {
    return Integer.MAX_VALUE;
  }

  Trial run(Work work);

  /** Closes the benchmark's connections. The stage ends the processes. */
  @Override
  default void close() {}
}

package dev.dagspan.worker;

import dev.dagspan.protocol.Dispatch;

/**
 * The work of a pool. It is called from as many threads at once as the worker has attempts, and may
 * be called again for work that it has done, after a crash.
 */
@FunctionalInterface
public interface Handler {
  /**
   * Does one attempt. An exception fails it. The thread is interrupted when the attempt is
   * cancelled, has timed out or is handed back; what the handler returns then is ignored.
   */
  Outcome handle(Dispatch dispatch) throws Exception;

  /**
   * A handler that only sleeps: each task's duration, or a second if it has none, times a scale.
   */
  static Handler simulating(double scale) {
    return new SimulatingHandler(scale);
  }
}

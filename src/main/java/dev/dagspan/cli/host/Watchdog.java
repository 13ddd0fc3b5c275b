package dev.dagspan.cli.host;

import dev.dagspan.cli.FailureException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/**
 * Fails the process when a part stays silent. Kafka's broker logs the death of its own threads and
 * tells nobody else, so that is the only sign of it.
 */
final class Watchdog implements AutoCloseable {
  /** Checks are counted, not seconds: the time that a machine sleeps is no silence. */
  private static final int SILENT_CHECKS = 60;

  private final CountDownLatch closed = new CountDownLatch(1);

  private Watchdog() {}

  static Watchdog start(Services services, BooleanSupplier answers, String complaint) {
    Watchdog watchdog = new Watchdog();
    var unused = services.beginAction("watchdog", () -> watchdog.watch(answers, complaint));
    return watchdog;
  }

  @Override
  public void close() {
    closed.countDown();
  }

  private void watch(BooleanSupplier answers, String complaint) throws InterruptedException {
    int silent = 0;
    while (!closed.await(1, TimeUnit.SECONDS)) {
      silent = answers.getAsBoolean() ? 0 : silent + 1;
      if (silent == SILENT_CHECKS) {
        throw new FailureException(complaint);
      }
    }
  }
}

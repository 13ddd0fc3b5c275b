package dev.dagspan.streams.cluster;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListTransactionsOptions;
import org.apache.kafka.clients.admin.TransactionListing;
import org.apache.kafka.clients.admin.TransactionState;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Aborts the transactions that dead instances have left open. Until then nobody can restore their
 * shards, and brokers look for them only every ten seconds. None is ended before its own timeout.
 */
public final class Orphans {
  private static final Logger LOG = LoggerFactory.getLogger(Orphans.class);

  /** How long after a rebalance they are looked for. By then the brokers have done it. */
  private static final Duration SEARCH = Duration.ofSeconds(15);

  private final Admin admin;
  private final InternalNames names;
  private final String instanceId;
  private final Duration transactionTimeout;
  private volatile long searchUntilNanos = System.nanoTime();

  public Orphans(Admin admin, InternalNames names, String instanceId, Duration transactionTimeout) {
    this.admin = admin;
    this.names = names;
    this.instanceId = instanceId;
    this.transactionTimeout = transactionTimeout;
  }

  void expect() {
    searchUntilNanos = System.nanoTime() + SEARCH.toNanos();
  }

  void look() throws InterruptedException {
    if (System.nanoTime() - searchUntilNanos > 0) {
      return;
    }
    ListTransactionsOptions overdue =
        new ListTransactionsOptions()
            .filterStates(List.of(TransactionState.ONGOING))
            .filterOnDuration(transactionTimeout.toMillis())
            .timeoutMs(1_000);
    try {
      List<String> ours =
          admin.listTransactions(overdue).all().get().stream()
              .map(TransactionListing::transactionalId)
              .filter(names::isOwnTransaction)
              // This instance's producers abort their forerunners', and must not be fenced for it.
              .filter(id -> !id.contains(instanceId))
              .toList();
      if (!ours.isEmpty()) {
        LOG.info("Aborting the overdue transactions of {}", ours);
        // The abort begins at once. The answer waits for its end, and is of no use here.
        admin.fenceProducers(ours);
      }
    } catch (ExecutionException e) {
      LOG.info("Overdue transactions are left to the brokers: {}", e.getMessage());
    }
  }
}

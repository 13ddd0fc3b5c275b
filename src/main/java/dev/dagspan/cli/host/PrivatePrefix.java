package dev.dagspan.cli.host;

import dev.dagspan.protocol.Connection;
import java.io.PrintWriter;
import java.security.SecureRandom;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.GroupListing;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.errors.GroupNotEmptyException;

/**
 * The topics and groups of one local run on a cluster that others use too. Closing removes them.
 */
final class PrivatePrefix implements AutoCloseable {
  /** Leaves room for the suffix within the length of a prefix. */
  private static final int KEPT_CHARACTERS = 46;

  private final Connection connection;

  private final PrintWriter err;

  /**
   * Checks that the cluster answers.
   *
   * @param shared its prefix stays in front, so that the rights granted on it hold
   */
  PrivatePrefix(Connection shared, PrintWriter err) {
    byte[] random = new byte[6];
    new SecureRandom().nextBytes(random);
    String prefix = shared.topics().prefix();
    this.connection =
        shared.withPrefix(
            prefix.substring(0, Math.min(prefix.length(), KEPT_CHARACTERS))
                + ".local-"
                + HexFormat.of().formatHex(random));

    this.err = err;
    Brokers.clusterId(connection);
  }

  Connection connection() {
    return connection;
  }

  @Override
  public void close() {
    try {
      Brokers.ask(connection, this::removeAll);
    } catch (RuntimeException e) {
      err.println(
          "dagspan: could not remove the topics and groups named "
              + connection.topics().prefix()
              + ".*: "
              + e.getMessage());
    }
  }

  private boolean removeAll(Admin admin) throws ExecutionException, InterruptedException {
    admin.deleteTopics(ours(admin.listTopics().names().get())).all().get();
    for (String group :
        ours(admin.listGroups().all().get().stream().map(GroupListing::groupId).toList())) {
      removeGroup(admin, group);
    }
    return true;
  }

  private static void removeGroup(Admin admin, String group)
      throws ExecutionException, InterruptedException {
    try {
      admin.deleteConsumerGroups(List.of(group)).all().get();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof GroupNotEmptyException) {
        // A member that stopped in the middle of joining has not left.
        admin
            .removeMembersFromConsumerGroup(group, new RemoveMembersFromConsumerGroupOptions())
            .all()
            .get();
        admin.deleteConsumerGroups(List.of(group)).all().get();
      } else if (!(e.getCause() instanceof GroupIdNotFoundException)) {
        throw e;
      }
    }
  }

  private List<String> ours(Collection<String> names) {
    return names.stream().filter(name -> name.startsWith(connection.topics().prefix())).toList();
  }
}

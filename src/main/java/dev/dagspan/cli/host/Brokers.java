package dev.dagspan.cli.host;

import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.ConnectionException;
import dev.dagspan.transport.KafkaClients;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;

/** Single questions to a cluster. A failure is a {@link ConnectionException}. */
final class Brokers {
  private Brokers() {}

  interface Question<T> {
    T ask(Admin admin) throws ExecutionException, InterruptedException;
  }

  static String clusterId(Connection connection) {
    return ask(connection, admin -> admin.describeCluster().clusterId().get());
  }

  static <T> T ask(Connection connection, Question<T> question) {
    KafkaClients kafka = new KafkaClients(connection);
    Admin admin = kafka.admin();
    try {
      return question.ask(admin);
    } catch (ExecutionException e) {
      throw kafka.explain(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw kafka.explain(e);
    } finally {
      admin.close(Duration.ZERO);
    }
  }
}

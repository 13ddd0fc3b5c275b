package dev.dagspan.support;

import dev.dagspan.client.DagspanClient;
import dev.dagspan.embedded.Folders;
import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.Names;
import dev.dagspan.streams.Scheduler;
import dev.dagspan.streams.SchedulerSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * A scheduler on {@link TestKafka}, under a prefix of its own, with the pool {@code default} of
 * four lanes. As a static {@code @RegisterExtension} field it lives as long as its test class.
 */
public final class Installation implements BeforeAllCallback, AfterAllCallback, AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private final Consumer<SchedulerSettings.Builder> adjustment;
  private Connection connection;
  private Path stateDir;
  private Scheduler scheduler;
  private DagspanClient client;

  public Installation() {
    this(settings -> {});
  }

  public Installation(Consumer<SchedulerSettings.Builder> adjustment) {
    this.adjustment = adjustment;
  }

  /** Starts it by hand, for a test that closes it too. */
  public Installation start() throws IOException {
    connection = TestKafka.connection();
    stateDir = Files.createTempDirectory("dagspan-test-");
    SchedulerSettings.Builder settings =
        SchedulerSettings.builder(connection, stateDir).partitions(2);
    adjustment.accept(settings);
    scheduler = Scheduler.start(settings.build());
    scheduler.awaitScheduling(PATIENCE);
    client = DagspanClient.connect(connection, PATIENCE);
    client.setPool(Names.DEFAULT, Names.DEFAULT, 4);
    return this;
  }

  public Connection connection() {
    return connection;
  }

  /** A client that is closed with the installation. */
  public DagspanClient client() {
    return client;
  }

  /** The variables that point the command line at this installation. */
  public Map<String, String> environment() {
    return Map.of(
        "DAGSPAN_BOOTSTRAP_SERVER", connection.bootstrapServers(),
        "DAGSPAN_PREFIX", connection.topics().prefix());
  }

  @Override
  public void beforeAll(ExtensionContext context) throws IOException {
    if (scheduler == null) {
      start();
    }
  }

  @Override
  public void afterAll(ExtensionContext context) {
    if (context.getRequiredTestClass().getEnclosingClass() == null) {
      close();
    }
  }

  @Override
  public void close() {
    if (client != null) {
      client.close();
    }
    if (scheduler != null) {
      scheduler.close();
      scheduler = null;
    }
    if (stateDir != null) {
      Folders.delete(stateDir);
    }
  }
}

package dev.dagspan.dashboard;

import dev.dagspan.dashboard.feed.Feed;
import dev.dagspan.dashboard.feed.TopicFollower.Status;
import dev.dagspan.dashboard.http.Requests;
import dev.dagspan.dashboard.http.Sources;
import dev.dagspan.dashboard.http.WebServer;
import dev.dagspan.dashboard.metrics.Metrics;
import dev.dagspan.protocol.Connection;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.URI;
import java.nio.channels.ServerSocketChannel;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.common.KafkaException;

/**
 * The pages, the HTTP API and the metrics of one installation. It keeps nothing that the topics do
 * not hold, and may start before they exist.
 */
public final class Dashboard implements AutoCloseable {
  /** Run summaries may take a sixteenth of the heap, up to this much. */
  private static final long MOST_SUMMARY_BYTES = 256L * 1024 * 1024;

  private final DashboardSettings settings;
  private final URI address;
  private final Feed feed;
  private final Metrics metrics;
  private final WebServer server;
  private final CompletableFuture<Throwable> failure;

  private Dashboard(Connection connection, DashboardSettings settings, ServerSocketChannel socket) {
    long heap = Runtime.getRuntime().maxMemory();
    this.settings = settings;
    this.address = addressOf(socket);
    this.feed = Feed.of(connection, Math.min(heap / 16, MOST_SUMMARY_BYTES));
    this.metrics = new Metrics(connection, feed, () -> trouble().isEmpty());
    this.failure =
        feed.follower()
            .failure()
            .applyToEither(metrics.failure(), cause -> cannotRead(connection, cause));
    feed.follower().start();
    metrics.start();
    Sources sources = new Sources(feed, metrics, this::trouble);
    this.server = WebServer.start(socket, settings.address(), settings.token(), sources);
  }

  /**
   * Listens at once, and reads the topics in the background.
   *
   * @throws DashboardException if it cannot listen, or the connection's settings are wrong
   */
  public static Dashboard start(Connection connection, DashboardSettings settings) {
    try {
      ServerSocketChannel socket = WebServer.bind(settings.resolved(), settings.port());
      try {
        return new Dashboard(connection, settings, socket);
      } catch (KafkaException e) {
        socket.close();
        throw cannotRead(connection, e);
      }
    } catch (IOException e) {
      throw new DashboardException(
          "cannot listen for HTTP on %s: %s; choose another with --http-port or --http-address"
              .formatted(settings, e.getMessage()),
          e);
    }
  }

  private static DashboardException cannotRead(Connection connection, Throwable failure) {
    Throwable cause = failure.getCause() == null ? failure : failure.getCause();
    return new DashboardException(
        "the dashboard cannot read from Kafka at " + connection + ": " + cause.getMessage(),
        failure);
  }

  private static URI addressOf(ServerSocketChannel socket) {
    InetAddress bound = socket.socket().getInetAddress();
    String host = bound.getHostAddress();
    if (bound.isAnyLocalAddress()) {
      host = DashboardSettings.LOOPBACK;
    } else if (bound instanceof Inet6Address) {
      host = "[" + host + "]";
    }
    return URI.create("http://" + host + ":" + socket.socket().getLocalPort() + "/");
  }

  public int port() {
    return address.getPort();
  }

  /** The first page, as seen from this machine. */
  public URI address() {
    return address;
  }

  /** The page of a run. */
  public URI pageOf(String namespace, String run) {
    return address.resolve(Requests.pathTo("/runs/" + namespace, "run", run));
  }

  /** Whether Kafka has answered lately. */
  public boolean reachesKafka() {
    return feed.follower().status() != Status.UNREACHABLE;
  }

  /** Why the health check fails, or nothing if it passes. */
  public Optional<String> trouble() {
    return switch (feed.follower().status()) {
      case UNREACHABLE -> Optional.of("Kafka does not answer");
      case NO_TOPICS -> Optional.of("the topics do not exist yet: no server has used this cluster");
      case REBUILDING -> Optional.of("the dashboard is still reading the topics");
      case FOLLOWING -> {
        if (!settings.scheduling().getAsBoolean()) {
          yield Optional.of("the scheduler is not at work");
        }
        yield metrics.isCounting() ? Optional.empty() : Optional.of("the metrics are starting");
      }
    };
  }

  /** Completes with a {@link DashboardException} if the dashboard cannot go on. */
  public CompletableFuture<Throwable> failure() {
    return failure;
  }

  List<String> routes() {
    return server.routes();
  }

  @Override
  public void close() {
    server.close();
    metrics.close();
    feed.follower().close();
  }
}

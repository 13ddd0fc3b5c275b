package dev.dagspan.worker;

import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.ConnectionException;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.Names;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Runs the attempts of one pool, each on a thread of its own as soon as it arrives. The pool's
 * lanes bound how many there are, and its workers share them.
 *
 * <pre>{@code
 * try (Worker worker = Worker.builder(Connection.fromEnvironment()).pool("etl")
 *     .start(dispatch -> Outcome.succeeded(Map.of("rows", load(dispatch.payload()))))) {
 *   worker.await();
 * }
 * }</pre>
 */
public final class Worker implements AutoCloseable {
  private final WorkLoop loop;

  private Worker(WorkLoop loop) {
    this.loop = loop;
  }

  public static Builder builder(Connection connection) {
    return new Builder(connection);
  }

  /**
   * Waits until it has joined its pool's workers, which needs the pool to be declared.
   *
   * @throws ConnectionException if that takes longer, or it failed
   */
  public void awaitReady(Duration timeout) throws InterruptedException {
    try {
      CompletableFuture.anyOf(loop.ready(), loop.ended())
          .get(timeout.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException e) {
      throw causeOf(e);
    } catch (TimeoutException e) {
      throw new ConnectionException(
          "the worker has not joined its pool within %s s: is the pool declared?"
              .formatted(Durations.seconds(timeout).toPlainString()));
    }
  }

  /**
   * Waits until it is closed. It works on through outages of Kafka and the scheduler.
   *
   * @throws ConnectionException if it stopped because Kafka denies it
   */
  public void await() throws InterruptedException {
    try {
      loop.ended().get();
    } catch (ExecutionException e) {
      throw causeOf(e);
    }
  }

  /**
   * Takes no more attempts, and lets those that run finish within the grace time. The rest are
   * interrupted and handed back, which uses up none of their retries.
   */
  @Override
  public void close() {
    loop.stop();
    loop.ended().exceptionally(toldByAwait -> null).join();
  }

  private static RuntimeException causeOf(ExecutionException e) {
    return e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
  }

  /** Collects a worker's settings. */
  public static final class Builder {
    private final Connection connection;
    private String namespace = Names.DEFAULT;
    private String pool = Names.DEFAULT;
    private Duration grace = Duration.ofSeconds(30);
    private @Nullable String name;
    private boolean readsEarly;

    private Builder(Connection connection) {
      this.connection = connection;
    }

    /** Default: {@code default}. */
    public Builder namespace(String namespace) {
      this.namespace = legal("namespace", namespace);
      return this;
    }

    /** Default: {@code default}. */
    public Builder pool(String pool) {
      this.pool = legal("pool", pool);
      return this;
    }

    /** Shown with its attempts. Default: the process id and the host. */
    public Builder name(String name) {
      Names.idProblem(name)
          .ifPresent(
              problem -> {
                throw new IllegalArgumentException("the worker's name " + problem);
              });
      this.name = name;
      return this;
    }

    /** How long {@link Worker#close} lets attempts finish. Default: 30 seconds. */
    public Builder grace(Duration grace) {
      this.grace = grace.compareTo(Limits.DURATION) > 0 ? Limits.DURATION : grace;
      return this;
    }

    /**
     * Whether to read dispatches before the scheduler has committed them, which shortens a hop. If
     * the scheduler fails just then, the work is done for nothing, and done again. Default: false.
     */
    public Builder readEarly(boolean readsEarly) {
      this.readsEarly = readsEarly;
      return this;
    }

    /**
     * Starts to work, and keeps the program alive until it is closed. If the pool is not declared
     * yet, the worker waits for it.
     *
     * @throws ConnectionException if Kafka cannot be reached
     */
    public Worker start(Handler handler) {
      String ownName = name == null ? processName() : name;
      WorkLoop loop =
          new WorkLoop(
              connection, new WorkerSettings(namespace, pool, ownName, grace, readsEarly), handler);
      Thread thread = new Thread(loop, "dagspan-worker-" + pool);
      thread.setDaemon(false);
      thread.start();
      return new Worker(loop);
    }

    private static String legal(String what, String name) {
      Names.nameProblem(name)
          .ifPresent(
              problem -> {
                throw new IllegalArgumentException(what + " '" + name + "' " + problem);
              });
      return name;
    }

    private static String processName() {
      String process = String.valueOf(ProcessHandle.current().pid());
      try {
        return process + "@" + InetAddress.getLocalHost().getHostName();
      } catch (UnknownHostException e) {
        return process;
      }
    }
  }
}

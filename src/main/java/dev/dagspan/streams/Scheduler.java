package dev.dagspan.streams;

import static java.util.Objects.requireNonNullElse;

import dev.dagspan.engine.EngineSettings;
import dev.dagspan.format.Records;
import dev.dagspan.protocol.Connection;
import dev.dagspan.streams.cluster.ClusterWatch;
import dev.dagspan.streams.cluster.InternalNames;
import dev.dagspan.streams.cluster.TopicSetup;
import dev.dagspan.transport.KafkaClients;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.errors.ApplicationRecoverableException;
import org.apache.kafka.common.errors.FencedInstanceIdException;
import org.apache.kafka.common.errors.InvalidTxnStateException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TransactionAbortableException;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One running instance of intake and the scheduler. Any number may share a cluster and a prefix.
 */
public final class Scheduler implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Scheduler.class);
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(10);
  private static final long AWAIT_STEP_MILLIS = 5;

  private final Connection connection;
  private final Admin admin;
  private final ClusterWatch watch;
  private final ExecutorService smallJobs = jobThread("dagspan-planner");
  private final ExecutorService largeJobs = jobThread("dagspan-planner-large");
  private final List<KafkaStreams> applications = new CopyOnWriteArrayList<>();
  private final CompletableFuture<Throwable> failure = new CompletableFuture<>();

  private Scheduler(SchedulerSettings settings, Admin admin) {
    this.connection = settings.connection();
    this.admin = admin;
    this.watch = new ClusterWatch(admin, connection, settings.dispatchPartitions());
  }

  /**
   * Creates or checks the topics, and starts. It declares no pool.
   *
   * @throws SetupException if Kafka cannot be reached, or a topic is unfit
   */
  public static Scheduler start(SchedulerSettings settings) {
    KafkaClients clients = new KafkaClients(settings.connection());
    Scheduler scheduler = null;
    try {
      scheduler = new Scheduler(settings, clients.admin());
      int shards =
          new TopicSetup(scheduler.admin, settings.connection().topics())
              .ensure(settings.partitions());
      scheduler.launch(settings, shards);
      return scheduler;
    } catch (ExecutionException | InterruptedException | RuntimeException e) {
      if (scheduler != null) {
        scheduler.close();
      }
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      Throwable told = e instanceof TopicSetup.UnfitTopicException ? e : clients.explain(e);
      throw new SetupException(String.valueOf(told.getMessage()), e);
    }
  }

  /** Whether this instance is in its groups, has restored its shards, and can reach Kafka. */
  public boolean isScheduling() {
    return !failure.isDone()
        && watch.isAnswering()
        && applications.stream().allMatch(streams -> streams.state() == KafkaStreams.State.RUNNING);
  }

  /**
   * Waits until it {@link #isScheduling}.
   *
   * @throws SetupException if it fails or the time passes first
   */
  public void awaitScheduling(Duration timeout) {
    long start = System.nanoTime();
    while (!isScheduling()) {
      if (failure.isDone()) {
        throw new SetupException(String.valueOf(failure.join().getMessage()), failure.join());
      }
      if (System.nanoTime() - start > timeout.toNanos()) {
        throw new SetupException(
            "the scheduler did not start within " + timeout.toSeconds() + " s");
      }
      try {
        Thread.sleep(AWAIT_STEP_MILLIS);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new SetupException("interrupted while the scheduler was starting", e);
      }
    }
  }

  /** Completes, with one line as the message, when the scheduler has stopped for good. */
  public CompletableFuture<Throwable> failure() {
    return failure;
  }

  /** Commits, and leaves the groups so that another instance takes over at once. */
  @Override
  public void close() {
    CloseOptions leave =
        CloseOptions.timeout(CLOSE_TIMEOUT)
            .withGroupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP);
    applications.stream()
        .map(
            streams ->
                CompletableFuture.runAsync(
                    () -> streams.close(leave), work -> new Thread(work).start()))
        .toList()
        .forEach(CompletableFuture::join);
    watch.close();
    smallJobs.shutdownNow();
    largeJobs.shutdownNow();
    admin.close(Duration.ZERO);
  }

  private void launch(SchedulerSettings settings, int shards) {
    InternalNames names = new InternalNames(connection.topics());
    EngineSettings engine =
        new EngineSettings(
            settings.lease(),
            settings.retention(),
            Runtime.getRuntime().maxMemory() / 2,
            Records::workflow);
    Shard.Surroundings surroundings =
        new Shard.Surroundings(
            names, shards, engine, watch, smallJobs, largeJobs, Clock.systemUTC());
    launch(
        settings, Topologies.scheduler(surroundings), names.schedulerGroup(), settings.threads());
    launch(settings, Topologies.intake(names, shards), names.intakeGroup(), 1);
  }

  private void launch(SchedulerSettings settings, Topology topology, String group, int threads) {
    KafkaStreams streams =
        new KafkaStreams(
            topology,
            StreamsSettings.of(settings, group, threads),
            new StreamsClients(StreamsSettings.instanceId(settings)));
    applications.add(streams);
    streams.setUncaughtExceptionHandler(this::onThreadFailure);
    streams.setStateListener(
        (state, before) -> {
          if (state == KafkaStreams.State.ERROR) {
            failure.complete(new SetupException("the scheduler has stopped"));
          }
        });
    streams.start();
  }

  /**
   * Trouble with Kafka passes, and a new thread restores from the last commit. All else is fatal.
   */
  private StreamThreadExceptionResponse onThreadFailure(Throwable thrown) {
    Throwable cause = thrown;
    while (cause.getCause() != null) {
      cause = cause.getCause();
    }
    String text = connection.redact(requireNonNullElse(cause.getMessage(), cause.toString()));
    boolean passes =
        cause instanceof RetriableException
            || cause instanceof TransactionAbortableException
            || cause instanceof InvalidTxnStateException
            || (cause instanceof ApplicationRecoverableException
                && !(cause instanceof FencedInstanceIdException));
    if (passes) {
      LOG.warn("The scheduler restarts a thread after trouble with Kafka: {}", text);
      return StreamThreadExceptionResponse.REPLACE_THREAD;
    }
    failure.complete(new SetupException("the scheduler has stopped: " + text, thrown));
    return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
  }

  private static ExecutorService jobThread(String name) {
    return Executors.newSingleThreadExecutor(
        work -> {
          Thread thread = new Thread(work, name);
          thread.setDaemon(true);
          return thread;
        });
  }
}

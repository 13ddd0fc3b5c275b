package dev.dagspan.worker;

import dev.dagspan.protocol.Connection;
import dev.dagspan.transport.KafkaClients;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InconsistentGroupProtocolException;
import org.apache.kafka.common.errors.InvalidSessionTimeoutException;
import org.apache.kafka.common.errors.TimeoutException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A worker's life: wait for the pool, take dispatches, and wind down. */
final class WorkLoop implements Runnable {
  private static final Logger LOG = LoggerFactory.getLogger(WorkLoop.class);
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration LAST_REPORTS_TIME = Duration.ofSeconds(5);

  private final KafkaClients kafka;
  private final String topic;
  private final Duration grace;
  private final Reporter reporter;
  private final Lanes lanes;
  private final LostPartitions lost;
  private final TopicId topicId;
  private final GroupMember member;
  private final CompletableFuture<Void> ready = new CompletableFuture<>();
  private final CompletableFuture<Void> stopping = new CompletableFuture<>();
  private final CompletableFuture<Void> ended = new CompletableFuture<>();

  /** Connects, so that a broker that is away or refuses is told to the caller. */
  WorkLoop(Connection connection, WorkerSettings settings, Handler handler) {
    this.kafka = new KafkaClients(connection);
    this.topic = connection.topics().dispatch(settings.namespace(), settings.pool());
    this.grace = settings.grace();
    String group = connection.topics().workerGroup(settings.namespace(), settings.pool());
    Consumer<byte[], byte[]> consumer =
        kafka.consumer(GroupMember.settings(group, connection.kafka(), settings.readsEarly()));
    try {
      kafka.explained(() -> consumer.partitionsFor(topic));
      this.reporter = new Reporter(kafka, settings, this::fail);
    } catch (RuntimeException e) {
      KafkaClients.discard(consumer);
      throw e;
    }
    this.topicId = new TopicId(kafka, topic);
    this.lanes = new Lanes(handler, reporter);
    this.lost = new LostPartitions(kafka, lanes);
    this.member = new GroupMember(consumer, topic, lanes, lost, () -> ready.complete(null));
  }

  CompletableFuture<Void> ready() {
    return ready;
  }

  CompletableFuture<Void> ended() {
    return ended;
  }

  void stop() {
    stopping.complete(null);
  }

  @Override
  public void run() {
    try {
      awaitTopic();
      work();
    } catch (RuntimeException | Error e) {
      fail(e);
    }
    try {
      windDown();
    } finally {
      Throwable failure = stopping.handle((stopped, cause) -> cause).join();
      if (failure == null) {
        ended.complete(null);
      } else {
        ended.completeExceptionally(failure);
      }
    }
  }

  private void awaitTopic() {
    for (int tries = 1; !stopping.isDone(); tries++) {
      try {
        if (member.join(Duration.ofSeconds(2))) {
          reporter.warmUp();
          return;
        }
      } catch (KafkaException e) {
        survive(e);
      }
      if (tries == 50) {
        LOG.warn(
            "Waiting for the topic {}: the scheduler makes it when the pool is declared.", topic);
      }
      pause(tries < 50 ? POLL : POLL.multipliedBy(3));
    }
  }

  private void work() {
    long choresDueNanos = System.nanoTime();
    while (!stopping.isDone()) {
      try {
        member.poll(POLL);
        if (System.nanoTime() - choresDueNanos >= 0) {
          choresDueNanos = System.nanoTime() + POLL.toNanos();
          topicId.latest().ifPresent(member::expectTopic);
          member.commit();
          lost.poll();
        }
      } catch (KafkaException e) {
        survive(e);
      }
    }
  }

  private void windDown() {
    try {
      member.leave();
    } catch (KafkaException e) {
      LOG.info("Left the group without a word: {}", kafka.explain(e).getMessage());
    }
    awaitAttempts(stopping.isCompletedExceptionally() ? Duration.ZERO : grace);
    lanes.handBackAll();
    awaitAttempts(Lanes.STOP_TIME);
    lanes.close();
    lost.close();
    topicId.close();
    reporter.close(LAST_REPORTS_TIME);
  }

  private void awaitAttempts(Duration timeout) {
    long start = System.nanoTime();
    while (!lanes.live().isEmpty() && System.nanoTime() - start < timeout.toNanos()) {
      pause(Duration.ofMillis(10));
      try {
        lost.poll();
      } catch (RuntimeException e) {
        LOG.info("Cancels are not seen while stopping: {}", kafka.explain(e).getMessage());
      }
    }
  }

  /** Rides out whatever may pass, such as a broker that is away or a topic that was deleted. */
  private void survive(KafkaException failure) {
    if (KafkaClients.isDenial(failure)
        || failure instanceof InconsistentGroupProtocolException
        || failure instanceof InvalidSessionTimeoutException) {
      throw failure;
    }
    if (!(failure instanceof TimeoutException)) {
      LOG.warn("{}. Trying again.", kafka.explain(failure).getMessage());
      pause(Duration.ofSeconds(1));
    }
  }

  private void fail(Throwable failure) {
    stopping.completeExceptionally(
        failure instanceof KafkaException ? kafka.explain(failure) : failure);
  }

  private static void pause(Duration time) {
    LockSupport.parkNanos(time.toNanos());
  }
}

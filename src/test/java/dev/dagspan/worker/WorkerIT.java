package dev.dagspan.worker;

import static dev.dagspan.worker.TestDispatches.cancel;
import static dev.dagspan.worker.TestDispatches.dispatch;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Report;
import dev.dagspan.protocol.Report.Status;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A task named {@code long...} works until it is released or interrupted. Others end at once. */
@Timeout(180)
class WorkerIT {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final List<String> log = new CopyOnWriteArrayList<>();
  private final List<Worker> workers = new ArrayList<>();
  private final CountDownLatch release = new CountDownLatch(1);
  private PoolTopics pool;

  @BeforeEach
  void createTopics() throws Exception {
    pool = new PoolTopics();
  }

  @AfterEach
  void stop() {
    release.countDown();
    workers.forEach(Worker::close);
    pool.close();
  }

  @Test
  void aLateJoinerStartsOnlyWhatStillStands() throws Exception {
    pool.declare();
    pool.send(dispatch("withdrawn", 0), dispatch("over", 2), dispatch("stands", 4));
    pool.send(cancel("withdrawn", 0), dispatch("next", 2));

    // One record a poll, so that the cancel is not in the same batch as its dispatch.
    start(pool.connection.withKafka(Map.of("max.poll.records", "1")), Duration.ZERO);

    eventually().until(() -> pool.committed(0) == 5);
    assertThat(log).containsExactlyInAnyOrder("stands", "next");
  }

  @Test
  void longAttemptsRunSideBySideAndRenewTheirLeases() throws Exception {
    start(pool.connection, Duration.ZERO);
    pool.declare();
    pool.send(dispatch("long1", 0, Map.of("lease", 0.3)), dispatch("long2", 2));

    eventually().until(() -> reports("long1", Status.RUNNING).size() >= 3);
    eventually().until(() -> pool.committed(0) == 2);
    assertThat(log).containsExactlyInAnyOrder("long1", "long2");
    release.countDown();

    Report result = awaitReport("long1", Status.SUCCEEDED);
    assertThat(result.elapsed()).isGreaterThan(Duration.ofMillis(200));
    assertThat(result.worker()).isEqualTo("w0");
  }

  @Test
  void aCancelledAttemptHasStoppedBeforeItsLaneGoesOnAndIsNotReported() throws Exception {
    pool.declare();
    start(pool.connection, Duration.ZERO);
    pool.send(dispatch("long", 0));
    awaitReport("long", Status.RUNNING);

    pool.send(cancel("long", 0), dispatch("next", 0));

    awaitReport("next", Status.SUCCEEDED);
    assertThat(log).containsExactly("long", "stopped long", "next");
    assertThat(reports("long", Status.FAILED)).isEmpty();
  }

  @Test
  void attemptsOutliveARebalanceAndTheirCancelsStillArrive() throws Exception {
    pool.declare();
    start(pool.connection, Duration.ZERO);
    pool.send(dispatch("long0", 0), dispatch("long1", 1));
    eventually().until(() -> log.size() == 2);

    start(pool.connection, Duration.ZERO).awaitReady(PATIENCE);
    pool.send(dispatch("a", 2), dispatch("b", 3));
    assertThat(List.of(awaitReport("a", Status.SUCCEEDED), awaitReport("b", Status.SUCCEEDED)))
        .extracting(Report::worker)
        .containsExactlyInAnyOrder("w0", "w1");
    pool.send(cancel("long0", 0), cancel("long1", 1));

    eventually().until(() -> log.containsAll(List.of("stopped long0", "stopped long1")));
    assertThat(log).hasSize(6);
  }

  @Test
  void aStoppingWorkerFinishesWithinItsGraceAndStillHeedsCancels() throws Exception {
    pool.declare();
    Worker worker = start(pool.connection, PATIENCE);
    pool.send(dispatch("long0", 0), dispatch("long1", 1));
    eventually().until(() -> log.size() == 2);

    Thread closing = new Thread(worker::close);
    closing.start();
    start(pool.connection, Duration.ZERO).awaitReady(PATIENCE);
    pool.send(cancel("long0", 0));
    eventually().until(() -> log.contains("stopped long0"));
    release.countDown();
    closing.join();

    assertThat(awaitReport("long1", Status.SUCCEEDED).worker()).isEqualTo("w0");
    assertThat(log).hasSize(3);
  }

  @Test
  void whatWasRolledBackIsNotRun() throws Exception {
    pool.declare();
    start(pool.connection, Duration.ZERO);
    pool.rollBack(dispatch("phantom", 0));
    pool.send(dispatch("real", 2));

    assertThat(awaitReport("real", Status.SUCCEEDED).early()).isNull();
    assertThat(log).containsExactly("real");
  }

  @Test
  void anEarlyReaderNamesEachDispatchAndHandsBackWhatARolledBackCancelStopped() throws Exception {
    pool.declare();
    start(Worker.builder(pool.connection).readEarly(true).grace(Duration.ZERO));
    Dispatch real = dispatch("long", 0);
    Dispatch phantom = dispatch("phantom", 2);
    pool.send(real);
    awaitReport("long", Status.RUNNING);

    pool.rollBack(cancel("long", 0), phantom);

    assertThat(awaitReport("long", Status.RETURNED).early()).isEqualTo(real.time());
    assertThat(awaitReport("phantom", Status.SUCCEEDED).early()).isEqualTo(phantom.time());
  }

  @Test
  void junkAndADeletedTopicDoNotStopIt() throws Exception {
    pool.declare();
    start(pool.connection, Duration.ZERO);
    pool.sendJunk(
        null,
        new byte[] {(byte) 0xff, 0},
        "{\"type\": \"dispatch\"}".getBytes(UTF_8),
        "[".repeat(100_000).getBytes(UTF_8));
    pool.send(dispatch("before", 0));
    awaitReport("before", Status.SUCCEEDED);

    // As many records as before, so that the old offset would pass for one in the new topic.
    eventually().until(() -> pool.committed(0) == 5);
    pool.delete();
    pool.declare();
    pool.send(dispatch("after", 0));
    pool.sendJunk(null, null, null, null, null);

    awaitReport("after", Status.SUCCEEDED);
    assertThat(log).containsExactly("before", "after");
  }

  private Worker start(Connection connection, Duration grace) {
    return start(Worker.builder(connection).grace(grace));
  }

  private Worker start(Worker.Builder builder) {
    Worker worker = builder.name("w" + workers.size()).start(this::handle);
    workers.add(worker);
    return worker;
  }

  private Outcome handle(Dispatch dispatch) throws InterruptedException {
    log.add(dispatch.task());
    try {
      if (dispatch.task().startsWith("long")) {
        release.await();
      }
      return Outcome.succeeded();
    } catch (InterruptedException e) {
      Thread.sleep(200); // Tidying up takes a while.
      log.add("stopped " + dispatch.task());
      throw e;
    }
  }

  private Report awaitReport(String task, Status status) {
    return eventually().until(() -> reports(task, status), found -> !found.isEmpty()).get(0);
  }

  private List<Report> reports(String task, Status status) {
    return pool.reports().stream()
        .filter(report -> report.task().equals(task) && report.status() == status)
        .toList();
  }

  private static ConditionFactory eventually() {
    return await().atMost(PATIENCE).pollInterval(Duration.ofMillis(10)).pollInSameThread();
  }
}

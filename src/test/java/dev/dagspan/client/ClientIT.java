package dev.dagspan.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import dev.dagspan.client.TaskProgress.Attempt;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.Mode;
import dev.dagspan.protocol.Rejection;
import dev.dagspan.protocol.Reply;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.TaskState;
import dev.dagspan.protocol.Trigger;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.support.Installation;
import dev.dagspan.worker.Handler;
import dev.dagspan.worker.Outcome;
import dev.dagspan.worker.Worker;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The Java client and Java workers on a real scheduler. Each test has a namespace of its own. */
@Timeout(180)
class ClientIT {
  @RegisterExtension
  static final Installation DAGSPAN = new Installation(settings -> settings.dispatchPartitions(2));

  private static final AtomicInteger NAMESPACES = new AtomicInteger();

  private final DagspanClient client = DAGSPAN.client();
  private final String namespace = "n" + NAMESPACES.incrementAndGet();
  private final List<Worker> workers = new ArrayList<>();

  @BeforeEach
  void declarePool() {
    client.setPool(namespace, "default", 8);
  }

  @AfterEach
  void stopWorkers() {
    workers.forEach(Worker::close);
  }

  @ParameterizedTest
  @EnumSource(Mode.class)
  void paramsOutputsRetriesSkipsAndFinalFailuresReachTheirTasks(Mode mode) {
    work(
        dispatch ->
            switch (dispatch.task()) {
              case "flaky" -> {
                if (dispatch.attempt() < 3) {
                  throw new IOException("not yet");
                }
                yield Outcome.succeeded(dispatch.params().get("day"));
              }
              case "idle" -> Outcome.skipped();
              case "huge" -> Outcome.succeeded("x".repeat(Limits.OUTPUT_BYTES));
              default -> Outcome.succeeded(dispatch.inputs());
            });
    Workflow.Builder workflow =
        workflow()
            .mode(mode)
            .param("day", "2026-01-31")
            .task(Task.builder("flaky").retries(2).backoff(Duration.ofMillis(10)))
            .task(Task.builder("idle"))
            .task(Task.builder("huge").retries(5))
            .task(Task.builder("unneeded").dependsOn("idle"))
            .task(Task.builder("tidy").dependsOn("flaky", "huge").trigger(Trigger.ALL_DONE));

    RunSummary ended = client.await(client.submit(workflow.build()));

    RunProgress progress = client.progress(ended);
    assertThat(ended.state()).isEqualTo(RunState.FAILED);
    assertThat(outcomes(progress.task(0))).containsExactly("failed", "failed", "succeeded");
    assertThat(outcomes(progress.task(2))).containsExactly("failed");
    assertThat(progress.task(2).error()).contains("output is larger than the limit");
    assertThat(progress.state(3)).isEqualTo(TaskState.SKIPPED);
    assertThat(progress.task(4).output()).hasToString("{\"flaky\":\"2026-01-31\"}");
  }

  @Test
  void manyRunsAreUnderWayAtOnceAndEachTaskRunsOnce() {
    List<String> handled = new CopyOnWriteArrayList<>();
    work(
        dispatch -> {
          handled.add(dispatch.run() + dispatch.task());
          return Outcome.succeeded();
        });
    Workflow pair =
        workflow().task(Task.builder("a")).task(Task.builder("b").dependsOn("a")).build();

    List<CompletableFuture<RunSummary>> runs =
        IntStream.range(0, 200)
            .mapToObj(i -> client.submitAsync(pair).thenCompose(client::awaitAsync))
            .toList();

    assertThat(runs).extracting(run -> run.join().state()).containsOnly(RunState.SUCCEEDED);
    assertThat(handled).hasSize(400).doesNotHaveDuplicates();
    assertThat(client.runs()).filteredOn(run -> run.namespace().equals(namespace)).hasSize(200);
  }

  @Test
  void aDefinitionLargerThanARecordArrivesWholeOrIsRefused() {
    work(dispatch -> Outcome.succeeded(dispatch.payload().asText().length()));
    Workflow.Builder big = workflow();
    for (int i = 0; i < 20; i++) {
      big.task(Task.builder("t" + i).payload("é😀\"".repeat(20_000)));
    }

    RunSummary ended = client.await(client.submit(big.build()));

    assertThat(client.progress(ended).tasks())
        .extracting(task -> task.output().asInt())
        .hasSize(20)
        .containsOnly(80_000);
    Workflow broken = big.task(Task.builder("last").dependsOn("nowhere")).build();
    assertThatThrownBy(() -> client.submit(broken))
        .isInstanceOf(RefusedException.class)
        .hasMessageContaining("nowhere");
  }

  @Test
  void anIdStartsOneRunOnly() {
    Workflow workflow = workflow().id("once").task(Task.builder("a")).build();
    Workflow other = workflow.toBuilder().task(Task.builder("b")).build();

    assertThat(client.request(workflow).outcome()).isEqualTo(Reply.Outcome.APPLIED);
    assertThat(client.request(workflow).outcome()).isEqualTo(Reply.Outcome.UNCHANGED);
    assertThat(catchThrowableOfType(RefusedException.class, () -> client.submit(other)).code())
        .isEqualTo(Rejection.Code.CONFLICT);
    assertThat(client.run(namespace, "once").orElseThrow().tasks().total()).isEqualTo(1);
    assertThat(client.run(namespace, "never")).isEmpty();
  }

  @Test
  void waitingAfterARetryDoesNotTakeTheEarlierEnd() {
    CountDownLatch mended = new CountDownLatch(1);
    work(
        dispatch -> {
          if (dispatch.attempt() == 1) {
            return Outcome.failed("broken");
          }
          mended.await();
          return Outcome.succeeded();
        });
    RunSummary submitted = client.submit(workflow().task(Task.builder("a")).build());
    assertThat(client.await(submitted).state()).isEqualTo(RunState.FAILED);

    try (DagspanClient other = DagspanClient.connect(DAGSPAN.connection())) {
      CompletableFuture<RunSummary> ended =
          other.awaitAsync(client.retry(namespace, submitted.run()));
      awaitState(submitted, TaskState.RUNNING);
      mended.countDown();

      assertThat(ended.join().state()).isEqualTo(RunState.SUCCEEDED);
    }
  }

  @Test
  void aStoppedWorkerHandsBackWithoutUsingARetry() {
    Worker first = work(Handler.simulating(3_600));
    RunSummary run = client.submit(workflow().task(Task.builder("a").retries(0)).build());
    awaitState(run, TaskState.RUNNING);

    first.close();
    work(Handler.simulating(0));

    assertThat(client.await(run).state()).isEqualTo(RunState.SUCCEEDED);
    assertThat(outcomes(client.progress(run).task(0))).containsExactly("returned", "succeeded");
  }

  @Test
  void aLateWorkerSkipsWhatWasCancelledOrTimedOutMeanwhile() {
    RunSummary cancelled = client.submit(workflow().task(Task.builder("cancelled")).build());
    Task.Builder late = Task.builder("late").timeout(Duration.ofMillis(50));
    assertThat(client.await(client.submit(workflow().task(late).build())).state())
        .isEqualTo(RunState.FAILED);
    client.cancel(namespace, cancelled.run());
    RunSummary wanted = client.submit(workflow().task(Task.builder("wanted")).build());
    List<String> handled = new CopyOnWriteArrayList<>();

    work(
        dispatch -> {
          handled.add(dispatch.task());
          return Outcome.succeeded();
        });

    assertThat(client.await(wanted).state()).isEqualTo(RunState.SUCCEEDED);
    assertThat(handled).containsExactly("wanted");
  }

  private Workflow.Builder workflow() {
    return Workflow.builder().namespace(namespace);
  }

  private Worker work(Handler handler) {
    Worker worker =
        Worker.builder(DAGSPAN.connection())
            .namespace(namespace)
            .grace(Duration.ZERO)
            .start(handler);
    workers.add(worker);
    return worker;
  }

  private void awaitState(RunSummary run, TaskState state) {
    await().atMost(Duration.ofMinutes(1)).until(() -> client.progress(run).count(state) == 1);
  }

  private static List<String> outcomes(TaskProgress task) {
    return task.attempts().stream().map(Attempt::outcome).toList();
  }
}

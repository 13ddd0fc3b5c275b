package dev.dagspan.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dagspan.client.RefusedException;
import dev.dagspan.client.TaskProgress.Attempt;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.TaskState;
import dev.dagspan.protocol.Trigger;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.worker.Handler;
import dev.dagspan.worker.Outcome;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class WorkflowTesterTest {
  private static final Handler SUCCEEDS = dispatch -> Outcome.succeeded();

  @Test
  void handlersOfEachPoolSeeParamsAndInputs() {
    Workflow workflow =
        Workflow.builder()
            .param("rows", 7)
            .task(Task.builder("extract"))
            .task(Task.builder("load").dependsOn("extract").pool("db"))
            .build();

    TestRun run =
        WorkflowTester.with(dispatch -> Outcome.succeeded(dispatch.params().get("rows")))
            .pool("db", 1, dispatch -> Outcome.succeeded(Map.of("got", dispatch.inputs())))
            .run(workflow);

    assertThat(run.summary().state()).isEqualTo(RunState.SUCCEEDED);
    assertThat(run.task("load").output()).hasToString("{\"got\":{\"extract\":7}}");
  }

  @Test
  void hoursOfBackoffPassAtOnceAndTriggersApply() {
    Workflow workflow =
        Workflow.builder()
            .task(Task.builder("flaky").retries(2).backoff(Duration.ofHours(1)))
            .task(Task.builder("next").dependsOn("flaky"))
            .task(Task.builder("alert").dependsOn("flaky").trigger(Trigger.ANY_FAILED))
            .build();
    Handler handler =
        dispatch -> {
          if (dispatch.task().equals("flaky")) {
            throw new IOException("no route");
          }
          return Outcome.succeeded();
        };

    TestRun run = WorkflowTester.with(handler).run(workflow);

    assertThat(run.dispatches())
        .extracting(Dispatch::task)
        .containsExactly("flaky", "flaky", "flaky", "alert");
    assertThat(run.task("flaky").error()).startsWith("java.io.IOException: no route");
    assertThat(run.task("next").state()).isEqualTo(TaskState.UPSTREAM_FAILED);
    assertThat(run.summary().makespan()).isEqualTo(Duration.ofHours(2));
  }

  @Test
  void attemptsTakeTheirDurationsOnTheLanes() {
    Workflow.Builder workflow = Workflow.builder();
    for (int i = 0; i < 80; i++) {
      workflow.task(Task.builder("short" + i).duration(Duration.ofDays(1)));
    }
    workflow.task(Task.builder("long").duration(Duration.ofDays(80)));

    TestRun run = WorkflowTester.with(SUCCEEDS).pool("default", 2, SUCCEEDS).run(workflow.build());

    assertThat(run.summary().makespan()).isEqualTo(Duration.ofDays(80));
  }

  @Test
  void aDurationPastTheTimeoutTimesOut() {
    Task.Builder slow =
        Task.builder("slow").duration(Duration.ofMinutes(5)).timeout(Duration.ofMinutes(1));

    TestRun run =
        WorkflowTester.with(SUCCEEDS).run(Workflow.builder().task(slow.retries(1)).build());

    assertThat(run.task("slow").attempts())
        .extracting(Attempt::outcome)
        .containsExactly("timed-out", "failed");
  }

  @Test
  void aHandlersErrorOrNullFailsTheTask() {
    Workflow workflow = Workflow.builder().task(Task.builder("a")).build();
    Handler asserts =
        dispatch -> {
          throw new AssertionError("expected 7");
        };

    assertThat(WorkflowTester.with(asserts).run(workflow).task("a").error()).contains("expected 7");
    assertThat(WorkflowTester.with(dispatch -> null).run(workflow).task("a").error())
        .isEqualTo("the handler returned null");
  }

  @Test
  void anInvalidWorkflowIsRefusedAsAServerWould() {
    Workflow cyclic =
        Workflow.builder()
            .task(Task.builder("a").dependsOn("b"))
            .task(Task.builder("b").dependsOn("a"))
            .build();

    assertThatThrownBy(() -> WorkflowTester.with(SUCCEEDS).run(cyclic))
        .isInstanceOf(RefusedException.class)
        .hasMessageContaining("cycle");
  }
}

package dev.dagspan.engine;

import static dev.dagspan.engine.Rig.many;
import static dev.dagspan.engine.Rig.run;
import static dev.dagspan.engine.Rig.seconds;
import static dev.dagspan.engine.Rig.task;
import static java.util.function.UnaryOperator.identity;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.dagspan.protocol.Command;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.Report;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.Task;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SharingPoolsTest {
  @Test
  void aFreedLaneGoesToTheUrgentSuccessor() {
    Rig rig = Rig.withLanes(1);
    rig.submit(run("urgent", task("a"), task("b", "a"), task("c", "b")).priority(1));
    rig.submit(run("other", task("low")));

    rig.succeed("a", "b", "c");

    assertThat(rig.sent(Dispatch.Type.DISPATCH)).containsExactly("a", "b", "c", "low");
  }

  @Test
  void aBusyPoolDoesNotStarveAnIdleOne() {
    Rig rig = Rig.withLanes(2);
    rig.pool("b", 8);
    rig.submit(run("urgent", many("a", 1000, identity())).priority(9));
    rig.submit(run("other", many("b", 100, task -> task.pool("b"))));

    assertThat(rig.attempts()).filteredOn(attempt -> attempt.pool().equals("b")).hasSize(8);
    assertThat(rig.attempts()).hasSize(10);
  }

  @Test
  void aCappedRunDoesNotBlockOthers() {
    Rig rig = Rig.withLanes(64);
    rig.submit(run("capped", many("a", 500, identity())).k(10));
    rig.submit(run("small", task("only")));

    assertThat(rig.inFlight()).hasSize(11).contains("only");
  }

  @Test
  void oneWorkflowsBacklogDoesNotShutOutAnother() {
    Rig rig = Rig.withLanes(4);
    IntStream.range(0, 1000).forEach(i -> rig.submit(run("a" + i, task("a")).name("A")));
    IntStream.range(0, 10).forEach(i -> rig.submit(run("b" + i, task("b")).name("B")));

    rig.succeed("a0/a", "a1/a", "a2/a", "a3/a");

    assertThat(rig.attempts())
        .extracting(Dispatch::run)
        .containsExactlyInAnyOrder("b0", "b1", "a4", "a5");
  }

  @Test
  void namesTakeTurnsOnASingleLane() {
    Rig rig = Rig.withLanes(0);
    rig.submit(run("a", many("a", 3, identity())).name("A"));
    rig.submit(run("b", many("b", 3, identity())).name("B"));
    rig.pool("default", 1);

    rig.succeed("a0", "b0", "a1", "b1", "a2", "b2");

    assertThat(rig.summary("b").state()).isEqualTo(RunState.SUCCEEDED);
  }

  @Test
  void runsOfOneNameGoOldestFirst() {
    Rig rig = Rig.withLanes(1);
    rig.submit(run("old", task("a"), task("b", "a")).name("same"));
    rig.submit(run("new", task("dear").duration(seconds(99))).name("same"));

    rig.succeed("a");

    assertThat(rig.inFlight()).containsExactly("b");
  }

  @Test
  void shrinkingLetsAttemptsFinishAndZeroLanesPause() {
    Rig rig = Rig.withLanes(3);
    rig.submit(run("r", many("t", 6, identity())));

    rig.pool("default", 1);
    rig.succeed("t0", "t1");
    assertThat(rig.inFlight()).containsExactly("t2");
    rig.pool("default", 0);
    rig.succeed("t2");
    assertThat(rig.inFlight()).isEmpty();
    rig.pool("default", 2);

    assertThat(rig.attempts()).extracting(Dispatch::lane).containsExactly(0, 1);
    assertThat(rig.sent(Dispatch.Type.CANCEL)).isEmpty();
    rig.pass(seconds(1));
    assertThat(rig.last(PoolStatus.class, any -> true))
        .extracting(PoolStatus::lanes, PoolStatus::busy, PoolStatus::queued)
        .containsExactly(2, 2, 1);
  }

  @Test
  void aResizeOutlivesARestartWithTheSameConfiguration() {
    Rig rig = Rig.withLanes(4);
    rig.command(Command.setPool("default", "gpu", 2, Command.When.CHANGED));
    rig.pool("gpu", 7);
    rig.restart();

    assertThat(
            rig.command(Command.setPool("default", "gpu", 2, Command.When.CHANGED)).pool().lanes())
        .isEqualTo(7);
    assertThat(
            rig.command(Command.setPool("default", "gpu", 1, Command.When.ABSENT)).pool().lanes())
        .isEqualTo(7);
    assertThat(
            rig.command(Command.setPool("default", "gpu", 3, Command.When.CHANGED)).pool().lanes())
        .isEqualTo(3);
  }

  @Test
  void namespacesAreIndependent() {
    Rig rig = Rig.withLanes(1);
    rig.command(Command.setPool("other", "default", 1));
    rig.submit(run("same-id", task("here")));
    rig.submit(run("same-id", task("there")).namespace("other"));

    rig.command(Command.Type.CANCEL, "same-id");

    assertThat(rig.attempts())
        .extracting(Dispatch::namespace, Dispatch::task)
        .containsExactly(tuple("other", "there"));
  }

  @Test
  void nothingGoesToAMissingTopicAndUnansweredAttemptsGoAgainToANewOne() {
    Rig rig = Rig.withLanes(2);
    rig.submit(run("r", task("taken"), task("unread"), task("next", "taken")));
    rig.report("taken", Report.Status.RUNNING);

    rig.engine.handle(new Input.TopicChecked("default", "default", null, null));
    rig.succeed("taken");
    assertThat(rig.inFlight()).containsExactly("unread");
    rig.engine.handle(new Input.TopicChecked("default", "default", "another", null));
    rig.pass(Duration.ZERO);

    assertThat(rig.attempts())
        .extracting(Dispatch::task, Dispatch::attempt)
        .containsExactlyInAnyOrder(tuple("unread", 2), tuple("next", 1));
  }

  @Test
  void aNewPoolIsAnsweredForAcrossARestart() {
    Rig rig = Rig.withLanes(1);
    rig.engine.command(Command.setPool("default", "gpu", 3));

    rig.restart();

    assertThat(rig.settledReply().pool().pool()).isEqualTo("gpu");
  }

  @Test
  void aPoolWhoseTopicCannotBeCreatedIsRefused() {
    Rig rig = Rig.withLanes(1);
    rig.engine.command(Command.setPool("default", "gpu", 1));
    rig.engine.handle(new Input.TopicChecked("default", "gpu", null, "not authorized"));

    assertThat(rig.settledReply().reason()).isEqualTo("not authorized");
    assertThat(rig.submit(run("r", task("a").pool("gpu"))).reason())
        .contains("'gpu', which is not declared");
  }

  @Test
  void aHugeReadyQueueIsServedInPriceOrderWithAFixedAmountStoredForEachTask() {
    Rig rig = Rig.withLanes(1);
    Task.Builder[] tasks = many("t", 200_000, task -> task.duration(seconds(1)));
    tasks[123_456].duration(seconds(2));
    rig.submit(run("wide", tasks).price("critical-path"));
    int stored = rig.store.size();

    rig.succeed("t123456", "t0", "t1");

    assertThat(rig.inFlight()).containsExactly("t2");
    // One more page: t0, t1 and t2 share it.
    assertThat(rig.store.size()).isEqualTo(stored + 1);
  }
}

package dev.dagspan.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.dagspan.client.TaskProgress.Attempt;
import dev.dagspan.client.Wait.Reason;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Mode;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.RunEvent.PlannedTask;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.TaskState;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The run: a and b in slot 0; c, which needs both, and the lone d in slot 1. */
class RunProgressTest {
  private static final String NS = "default";
  private static final String RUN = "r";

  private final RunProgress progress = new RunProgress(10);

  @Test
  void aTaskWaitsForTheDependenciesThatHaveNotEnded() {
    accept(Mode.EAGER, null);
    assertThat(why("c", 4, 0)).isEqualTo(new Wait(Reason.DEPENDENCY, "waits for 'a', 'b'"));

    end("a", TaskState.SUCCEEDED, null);
    assertThat(why("c", 4, 0).detail()).isEqualTo("waits for 'b'");
    assertThat(why("a", 4, 0)).isNull();
  }

  @Test
  void aReadyTaskWaitsForItsPoolOrItsRun() {
    accept(Mode.EAGER, 1);
    assertThat(why("b", 4, 3).reason()).isEqualTo(Reason.SCHEDULER);
    assertThat(why("b", 4, 4).reason()).isEqualTo(Reason.POOL_FULL);
    assertThat(why("b", 0, 0).reason()).isEqualTo(Reason.POOL_PAUSED);

    dispatch("a", 1, 0);
    assertThat(why("a", 4, 1).reason()).isEqualTo(Reason.WORKER);
    assertThat(why("b", 4, 1).reason()).isEqualTo(Reason.RUN_LIMIT);

    progress.apply(new RunEvent.RunPaused(NS, RUN, at(1)));
    assertThat(why("b", 4, 1).reason()).isEqualTo(Reason.RUN_PAUSED);
    progress.apply(new RunEvent.RunResumed(NS, RUN, at(1)));
    assertThat(why("b", 4, 1).reason()).isEqualTo(Reason.RUN_LIMIT);
  }

  @Test
  void aSlotOpensWhenEarlierOnesHaveEndedAndClosesAtARetry() {
    accept(Mode.SLOTTED, null);
    end("a", TaskState.SUCCEEDED, null);
    assertThat(why("d", 4, 4).reason()).isEqualTo(Reason.SLOT);

    end("b", TaskState.FAILED, null);
    assertThat(why("d", 4, 4).reason()).isEqualTo(Reason.POOL_FULL);

    progress.apply(
        new RunEvent.RunEnded(NS, RUN, at(9), summary(RunState.FAILED, Mode.SLOTTED, null)));
    progress.apply(new RunEvent.RunRetried(NS, RUN, at(10)));
    assertThat(why("d", 4, 4).reason()).isEqualTo(Reason.SLOT);
    assertThat(progress.count(TaskState.WAITING)).isEqualTo(3);
    assertThat(progress.task(1).endedAt()).isNull();
  }

  @Test
  void keepsEachAttemptWithItsTimes() {
    accept(Mode.EAGER, null);
    dispatch("a", 1, 0);
    progress.apply(new RunEvent.TaskStarted(NS, RUN, at(3), "a", 1, Duration.ofSeconds(1), "w"));
    progress.apply(
        new RunEvent.TaskRetrying(
            NS, RUN, at(4), "a", 1, RunEvent.Cause.TIMED_OUT, "slow", null, at(8)));
    assertThat(why("a", 4, 4))
        .isEqualTo(new Wait(Reason.BACKOFF, "backoff: the next attempt is due in 3 s"));
    assertThat(progress.whyWaiting(0, List.of(), at(8)).orElseThrow().reason())
        .isEqualTo(Reason.SCHEDULER);

    dispatch("a", 2, 8);
    progress.apply(
        new RunEvent.RunEnded(NS, RUN, at(9), summary(RunState.CANCELLED, Mode.EAGER, null)));

    assertThat(progress.task(0).attempts())
        .extracting(Attempt::startedAt, Attempt::endedAt, Attempt::worker, Attempt::outcome)
        .containsExactly(
            tuple(at(2), at(4), "w", "timed-out"), tuple(null, at(9), null, "cancelled"));
    assertThat(progress.count(TaskState.CANCELLED)).isEqualTo(4);
  }

  @Test
  void outputsPastTheBudgetGiveWayToANote() {
    accept(Mode.EAGER, null);
    end("a", TaskState.SUCCEEDED, "123456");
    end("b", TaskState.SUCCEEDED, "123456");

    assertThat(progress.task(0).output().asText()).isEqualTo("123456");
    assertThat(progress.task(1).output().asText()).contains("not kept");
  }

  @Test
  void theFirstPageStartsAfreshAndEventsWithoutItChangeNothing() {
    end("a", TaskState.SUCCEEDED, null);
    assertThat(progress.summary()).isEmpty();

    accept(Mode.EAGER, null);
    end("a", TaskState.SUCCEEDED, null);
    accept(Mode.EAGER, null);

    assertThat(progress.tasks()).extracting(TaskProgress::state).containsOnly(TaskState.WAITING);
    assertThat(progress.task(2).plan()).isEqualTo(planned(2, "c", 1, 0, 1));
  }

  private void accept(Mode mode, Integer k) {
    List<PlannedTask> first =
        List.of(planned(0, "a", 0), planned(1, "b", 0), planned(2, "c", 1, 0));
    List<PlannedTask> second = List.of(planned(2, "c", 1, 1), planned(3, "d", 1));
    progress.apply(new RunEvent.RunPlanned(NS, RUN, at(0), 0, 4, Map.of("p", 4), first));
    progress.apply(new RunEvent.RunPlanned(NS, RUN, at(0), 1, 4, null, second));
    progress.apply(new RunEvent.RunAccepted(NS, RUN, at(0), summary(RunState.RUNNING, mode, k)));
  }

  private void dispatch(String task, int attempt, int second) {
    progress.apply(new RunEvent.TaskDispatched(NS, RUN, at(second), task, attempt, "p", 0));
  }

  private void end(String task, TaskState state, String output) {
    progress.apply(
        new RunEvent.TaskEnded(NS, RUN, at(1), task, 1, state, Json.tree(output), null, null));
  }

  private Wait why(String task, int lanes, int busy) {
    List<PoolStatus> pools =
        List.of(
            new PoolStatus("other", "p", 0, 0, 0, at(0)),
            new PoolStatus(NS, "p", lanes, busy, 0, at(0)));
    return progress.whyWaiting(progress.indexOf(task), pools, at(5)).orElse(null);
  }

  private static PlannedTask planned(int index, String id, int slot, Integer... dependsOn) {
    BigDecimal start = BigDecimal.valueOf(slot * 10L);
    BigDecimal end = start.add(new BigDecimal("2.5"));
    return new PlannedTask(
        index, id, List.of(dependsOn), "p", null, index, slot, 0, start, end, true);
  }

  private static RunSummary summary(RunState state, Mode mode, Integer k) {
    RunSummary.Tasks tasks = new RunSummary.Tasks(4, 4, 0, 0, 0, 0, 0, 0);
    return new RunSummary(
        NS, RUN, RUN, state, mode, 0, k, at(0), at(0), at(0), null, null, null, tasks, null, null,
        null, null);
  }

  private static Instant at(int second) {
    return Instant.ofEpochSecond(second);
  }
}

package dev.dagspan.engine;

import static dev.dagspan.engine.Rig.many;
import static dev.dagspan.engine.Rig.run;
import static dev.dagspan.engine.Rig.seconds;
import static dev.dagspan.engine.Rig.task;
import static java.util.function.UnaryOperator.identity;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.dagspan.engine.local.ListenerEffects;
import dev.dagspan.protocol.Command;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Mode;
import dev.dagspan.protocol.Rejection;
import dev.dagspan.protocol.Reply;
import dev.dagspan.protocol.Report;
import dev.dagspan.protocol.RunState;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ControlTest {
  private final Rig rig = Rig.withLanes(4);

  @ParameterizedTest
  @EnumSource
  void aPausedRunFinishesItsAttemptsAndStartsNone(Mode mode) {
    rig.submit(run("r", task("a"), task("b", "a")).mode(mode));

    assertThat(rig.command(Command.Type.PAUSE, "r").run().state()).isEqualTo(RunState.PAUSED);
    rig.succeed("a");
    rig.restart();
    assertThat(rig.inFlight()).isEmpty();
    rig.command(Command.Type.RESUME, "r");

    assertThat(rig.inFlight()).containsExactly("b");
  }

  @Test
  void cancellingWithdrawsAttemptsBeforeTheirLanesAreUsedAgain() {
    rig.pool("default", 1);
    rig.submit(run("first", task("a")));
    rig.submit(run("second", task("b")));

    rig.command(Command.Type.CANCEL, "first");

    assertThat(rig.all(Dispatch.class))
        .extracting(Dispatch::type, Dispatch::task, Dispatch::lane)
        .containsExactly(
            tuple(Dispatch.Type.DISPATCH, "a", 0),
            tuple(Dispatch.Type.CANCEL, "a", 0),
            tuple(Dispatch.Type.DISPATCH, "b", 0));
    assertThat(rig.command(Command.Type.CANCEL, "first").outcome())
        .isEqualTo(Reply.Outcome.UNCHANGED);
    assertThat(rig.command(Command.Type.PAUSE, "first").code()).isEqualTo(Rejection.Code.CONFLICT);
  }

  @ParameterizedTest
  @EnumSource
  void aRetriedRunRunsItsJoinOnceAndItsSuccessesNotAgain(Mode mode) {
    rig.submit(
        run("r", task("ok"), task("a"), task("b"), task("c"), task("join", "ok", "a", "b", "c"))
            .mode(mode));
    rig.report(Report.of(rig.attempt("ok"), Report.Status.SUCCEEDED).withOutput(Json.tree(7)));
    assertThat(rig.command(Command.Type.RETRY, "r").code()).isEqualTo(Rejection.Code.CONFLICT);
    rig.fail("a", "b", "c");

    rig.command(Command.Type.RETRY, "r");
    assertThat(rig.attempt("a").attempt()).isEqualTo(2);
    rig.succeed("a", "b", "c");
    assertThat(rig.attempt("join").inputs()).isEqualTo(Map.of("ok", Json.tree(7)));
    rig.succeed("join");

    assertThat(rig.sent(Dispatch.Type.DISPATCH)).containsOnlyOnce("ok", "join");
    assertThat(rig.summary("r").state()).isEqualTo(RunState.SUCCEEDED);
    assertThat(rig.summary("r").error()).isNull();
  }

  @Test
  void aCommandForAnUnknownRunIsAnswered() {
    Reply reply = rig.command(Command.Type.CANCEL, "nope");

    assertThat(reply.code()).isEqualTo(Rejection.Code.UNKNOWN_RUN);
    assertThat(rig.all(Rejection.class))
        .extracting(Rejection::reason)
        .containsExactly("the namespace 'default' has no run 'nope'");
  }

  @Test
  void aRunThatIsCancelledWhileItIsPlannedDispatchesNothing() {
    rig.engine.submit(run("large", many("t", 500, identity())).build());

    assertThat(rig.command(Command.Type.CANCEL, "large").run().state())
        .isEqualTo(RunState.CANCELLED);
    assertThat(rig.all(Dispatch.class)).isEmpty();
  }

  @Test
  void paramsAndPayloadReachTheTask() {
    rig.submit(
        run("r", task("a").payload(Map.of("table", "orders")).command("true"))
            .param("day", "2026-01-31"));

    assertThat(rig.attempt("a").params()).isEqualTo(Map.of("day", Json.tree("2026-01-31")));
    assertThat(rig.attempt("a").payload()).isEqualTo(Json.tree(Map.of("table", "orders")));
    assertThat(rig.attempt("a").command()).isEqualTo("true");
  }

  @Test
  void anIdStartsNothingNewUntilItsRetentionIsOver() {
    rig.submit(run("r", task("a")));
    rig.succeed("a");
    rig.pass(Rig.RETENTION.minusSeconds(1));
    rig.restart();

    assertThat(rig.submit(run("r", task("a"))).outcome()).isEqualTo(Reply.Outcome.UNCHANGED);
    assertThat(rig.submit(run("r", task("b"))).code()).isEqualTo(Rejection.Code.CONFLICT);
    assertThat(rig.inFlight()).isEmpty();
    rig.pass(seconds(1));

    assertThat(rig.all(ListenerEffects.Forgotten.class))
        .containsExactly(new ListenerEffects.Forgotten("default", "r"));
    assertThat(rig.submit(run("r", task("b"))).outcome()).isEqualTo(Reply.Outcome.APPLIED);
  }

  @Test
  void theStoreReturnsToItsBaselineAfterRetention() {
    rig.submit(run("first", task("a")).name("nightly"));
    rig.succeed("a");
    rig.pass(Rig.RETENTION);
    int baseline = rig.store.size();

    for (int i = 0; i < 2_000; i++) {
      rig.submit(run("r" + i, task("a")).name("nightly"));
      rig.report(Report.of(rig.attempt("a"), Report.Status.SUCCEEDED).withOutput(Json.tree(i)));
    }
    rig.pass(Rig.RETENTION);

    assertThat(rig.store.size()).isEqualTo(baseline);
    assertThat(rig.engine.nextWakeup()).isEqualTo(Long.MAX_VALUE);
  }
}

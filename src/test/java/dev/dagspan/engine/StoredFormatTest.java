package dev.dagspan.engine;

import static dev.dagspan.engine.Rig.many;
import static dev.dagspan.engine.Rig.run;
import static dev.dagspan.engine.Rig.seconds;
import static dev.dagspan.engine.Rig.task;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dagspan.engine.state.Origin;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.engine.store.Keys;
import dev.dagspan.engine.store.MemoryStore;
import dev.dagspan.engine.store.NewerFormatException;
import dev.dagspan.protocol.Command;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Mode;
import dev.dagspan.protocol.Rejection;
import dev.dagspan.protocol.Reply;
import dev.dagspan.protocol.Report;
import dev.dagspan.protocol.Trigger;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/**
 * Every released format must keep opening. A fixture is never changed: a new format gets a new one,
 * which {@link #main} prints.
 */
class StoredFormatTest {
  private static final Origin ORIGIN =
      new Origin(new Rejection.Source("workflows", 0, 7), "upload");
  private static final long SAVED_AT = 20_000_000;

  /** Prints a store that holds every kind of value. */
  public static void main(String[] args) {
    Rig rig = Rig.withLanes(3);
    rig.command(Command.setPool("default", "gpu", 1, Command.When.CHANGED));
    rig.submit(run("ended", task("ok"), task("bad", "ok"), task("held", "bad")).name("nightly"));
    rig.pass(seconds(12));
    rig.succeed("ok");
    rig.fail("bad");
    rig.submit(
        run(
                "active",
                task("done").duration(seconds(1)),
                task("running").timeout(seconds(600)).kind("long"),
                task("backing-off").retries(1).backoff(seconds(60)),
                task("join", "done", "running", "backing-off")
                    .pool("gpu")
                    .trigger(Trigger.ALL_DONE)
                    .command("true")
                    .payload(List.of(1)))
            .k(3)
            .priority(2)
            .param("day", "2026-01-31"));
    rig.report(Report.of(rig.attempt("done"), Report.Status.SUCCEEDED).withOutput(Json.tree(7)));
    rig.report("running", Report.Status.RUNNING);
    rig.fail("backing-off");
    rig.submit(run("paused", task("first"), task("second", "first")).mode(Mode.SLOTTED));
    rig.command(Command.Type.PAUSE, "paused");
    rig.succeed("first");
    rig.engine.handle(uploadedParts().get(0));
    rig.engine.submit(
        run("planning", many("t", 70, task -> task.pool("gpu"))).priority(-1).build());
    HexFormat hex = HexFormat.of();
    rig.store.scan(
        new byte[] {0},
        new byte[] {-1},
        (key, value) -> {
          System.out.println(hex.formatHex(key) + " " + hex.formatHex(value));
          return true;
        });
  }

  @Test
  void version1OpensWhole() throws IOException {
    Rig rig = new Rig(fixture("store-v1.hex"), Rig.SETTINGS, SAVED_AT);
    rig.pass(Duration.ZERO);

    assertThat(rig.summary("planning").tasks().total()).isEqualTo(70);
    rig.command(Command.Type.CANCEL, "planning");

    rig.report(
        new Report(
            "default",
            "active",
            "running",
            1,
            Report.Status.SUCCEEDED,
            null,
            null,
            false,
            null,
            null,
            null));
    rig.pass(seconds(52));
    rig.succeed("backing-off");
    assertThat(rig.attempt("join"))
        .extracting(
            Dispatch::pool,
            Dispatch::command,
            Dispatch::payload,
            Dispatch::params,
            Dispatch::inputs)
        .containsExactly(
            "gpu",
            "true",
            Json.tree(List.of(1)),
            Map.of("day", Json.tree("2026-01-31")),
            Map.of("done", Json.tree(7)));

    assertThat(rig.command(Command.Type.PAUSE, "ended").reason()).contains("failed");
    rig.command(Command.Type.RETRY, "ended");
    rig.command(Command.Type.RESUME, "paused");
    rig.engine.handle(uploadedParts().get(1));
    rig.pass(Duration.ZERO);
    assertThat(rig.inFlight()).containsExactly("join", "bad", "second", "in-parts");

    assertThat(rig.submit(run("learned", task("ok")).name("nightly")).run().plan().makespan())
        .isEqualByComparingTo("12");
    assertThat(
            rig.submit(run("paused", task("first"), task("second", "first")).mode(Mode.SLOTTED))
                .outcome())
        .isEqualTo(Reply.Outcome.UNCHANGED);
  }

  @Test
  void aNewerFormatIsRefused() throws IOException {
    MemoryStore store = fixture("store-v1.hex");
    store.get(Keys.header(1))[0] = Encoder.FORMAT_VERSION + 1;

    assertThatThrownBy(() -> new Rig(store, Rig.SETTINGS, SAVED_AT))
        .isInstanceOf(NewerFormatException.class)
        .hasMessageContaining("upgrade dagspan");
  }

  private static List<Input> uploadedParts() {
    return Parts.of(
        "{\"id\": \"uploaded\", \"tasks\": [{\"id\": \"in-parts\"}]}".getBytes(UTF_8),
        "default",
        2,
        ORIGIN);
  }

  private static MemoryStore fixture(String name) throws IOException {
    MemoryStore store = new MemoryStore();
    try (InputStream in = StoredFormatTest.class.getResourceAsStream(name)) {
      new String(in.readAllBytes(), UTF_8)
          .lines()
          .map(line -> line.split(" ", -1))
          .forEach(
              entry ->
                  store.put(HexFormat.of().parseHex(entry[0]), HexFormat.of().parseHex(entry[1])));
    }
    return store;
  }
}

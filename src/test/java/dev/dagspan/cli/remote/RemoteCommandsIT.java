package dev.dagspan.cli.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.support.Cli;
import dev.dagspan.support.Installation;
import dev.dagspan.worker.CommandHandler;
import dev.dagspan.worker.Worker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The client commands on a real scheduler. Each test has a namespace of its own. */
@Timeout(180)
class RemoteCommandsIT {
  @RegisterExtension
  static final Installation DAGSPAN = new Installation(settings -> settings.dispatchPartitions(1));

  private static final AtomicInteger NAMESPACES = new AtomicInteger();

  private final String namespace = "n" + NAMESPACES.incrementAndGet();
  private Worker worker;

  @TempDir Path folder;

  @AfterEach
  void stopWorker() {
    if (worker != null) {
      worker.close();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"eager", "slotted"})
  void aFailedRunIsRetriedWithoutItsSuccesses(String mode) throws Exception {
    startWorker();
    String workflow =
        """
        params: {rows: 1}
        tasks:
          - id: extract
            command: echo once >> extracted; echo "$DAGSPAN_PARAMS" > "$DAGSPAN_OUTPUT"
          - id: load
            dependsOn: [extract]
            command: cat mended && echo "$DAGSPAN_INPUT_EXTRACT" > loaded
        """;

    Cli.Result failed =
        submit(workflow, "--id=r", "--wait", "--mode", mode, "--param=day=007", "--param=rows=7");
    assertThat(failed.exit()).isEqualTo(1);
    assertThat(failed.out())
        .contains("run r (workflow): failed", "1 of 2 succeeded, 1 failed", "lower bound");
    assertThat(failed.err()).contains("run r accepted", "[2/2] load failed", "exit code 1: cat: ");
    assertThat(ok("status", "r", "load").out()).contains("ATTEMPT", "error: exit code 1: cat: ");

    Files.createFile(folder.resolve("mended"));
    JsonNode summary = ok("retry", "r", "--wait", "--json").json();

    assertThat(summary.get("state").asText()).isEqualTo("succeeded");
    assertThat(summary.get("mode").asText()).isEqualTo(mode);
    assertThat(folder.resolve("extracted")).hasContent("once");
    assertThat(folder.resolve("loaded")).hasContent("{\"rows\":7,\"day\":\"007\"}");
  }

  @Test
  void statusSaysWhyEachTaskWaitsAsPoolAndRunAreChanged() throws IOException {
    ok("pool", "default", "0");
    String workflow = "tasks: [{id: a}, {id: b}, {id: c}, {id: d, dependsOn: [a, b, c]}]";
    assertThat(submit(workflow, "--id=r", "-k2", "--price=fifo").out())
        .startsWith("run r accepted");
    awaitReasons("pool-paused pool-paused pool-paused dependency");

    ok("pool", "default=1");
    awaitReasons("worker pool-full pool-full dependency");
    assertThat(ok("pool").out()).containsPattern(namespace + " +default +1 +1 +2");

    assertThat(ok("pause", "r").out()).isEqualTo("run r is now paused\n");
    assertThat(ok("pause", "r").out()).startsWith("nothing changed");
    ok("pool", "default", "4");
    awaitReasons("worker run-paused run-paused dependency");

    ok("resume", "r");
    awaitReasons("worker worker run-limit dependency");
    assertThat(ok("status", "r").out())
        .containsPattern("d +waiting +default +0 +- +waits for 'a', 'b', 'c'");

    assertThat(ok("cancel", "r", "--json").json().get("state").asText()).isEqualTo("cancelled");
    assertThat(ok("list").out()).containsPattern(namespace + " +r +workflow +cancelled +0/4");
    assertThat(ok("list", "--state=running", "--json").out()).isEqualTo("{\"runs\":[]}\n");
  }

  @Test
  void whatACommandPrintedCannotSteerTheTerminal() throws IOException {
    startWorker();

    Cli.Result failed =
        submit("tasks: [{id: a, command: printf '\\033c' >&2; false}]", "--id=r", "--wait");

    String shown =
        failed.err() + failed.out() + ok("status", "r").out() + ok("status", "r", "a").out();
    assertThat(shown).contains("exit code 1").doesNotContain("\u001b");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "status ghost|unknown run 'ghost'",
        "cancel ghost|no run 'ghost'",
        "retry ghost|no run 'ghost'",
        "pool ghost|no pool 'ghost'",
        "pool a.b 1|pool 'a.b' may hold only",
        "pool gpu many|lanes must be a whole number",
        "submit FILE|pool 'gpu', which is not declared",
        "submit FILE -k 0|at least 1",
        "submit FILE --param day|is not NAME=VALUE",
        "submit FILE --price cheap|cheap",
        "list --bootstrap-server kafka|'kafka' is not HOST:PORT",
        "list --command-config absent.properties|absent.properties: no such file",
        "worker|either --exec",
        "worker --simulate -1|from 0 up"
      })
  void aMistakeGetsItsCauseAndExitCode2(String line, String cause) throws IOException {
    Cli.Result result = run(line, "tasks: [{id: a, pool: gpu}]");

    assertThat(result.err()).contains(cause).doesNotContain("\tat ");
    assertThat(result.exit()).isEqualTo(2);
    assertThat(result.out()).isEmpty();
  }

  private void startWorker() {
    ok("pool", "default", "2");
    worker =
        Worker.builder(DAGSPAN.connection())
            .namespace(namespace)
            .start(CommandHandler.create().in(folder));
  }

  private void awaitReasons(String reasons) {
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () ->
                assertThat(ok("status", "r", "--json").json().findValuesAsText("reason"))
                    .containsExactly(reasons.split(" ")));
  }

  private Cli.Result submit(String workflow, String... options) throws IOException {
    return run("submit FILE " + String.join(" ", options), workflow);
  }

  private Cli.Result run(String line, String workflow) throws IOException {
    String file = Files.writeString(folder.resolve("workflow.yaml"), workflow).toString();
    return cli()
        .run(
            Stream.of(line.split(" "))
                .map(arg -> arg.replace("FILE", file))
                .toArray(String[]::new));
  }

  private Cli.Result ok(String... args) {
    Cli.Result result = cli().run(args);
    assertThat(result.exit()).as(result.err()).isZero();
    return result;
  }

  private Cli.Invocation cli() {
    return Cli.with().env(DAGSPAN.environment()).env("DAGSPAN_NAMESPACE", namespace);
  }
}

package dev.dagspan.cli.plan;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.core.price.Prices;
import dev.dagspan.support.Cli;
import dev.dagspan.support.CliProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanCommandTest {
  private static final String DIAMOND =
      """
      tasks:
        - {id: extract, duration: 1.5}
        - {id: clean, duration: 2, dependsOn: [extract]}
        - {id: train, duration: 6, dependsOn: [extract]}
        - {id: load, duration: 0.5, dependsOn: [clean, train]}
      """;

  /** On two lanes the best schedule, of 10 s, keeps one idle while the first task runs. */
  private static final String NEEDS_IDLING =
      """
      tasks:
        - {id: a, duration: 1}
        - {id: b, duration: 4, dependsOn: [a]}
        - {id: c, duration: 4, dependsOn: [a]}
        - {id: d, duration: 5, dependsOn: [b, c]}
        - {id: lone, duration: 5}
      """;

  @TempDir Path folder;

  @Test
  void itTellsTheMakespanAndTheChainAndDrawsTheLanes() throws IOException {
    Cli.Result result = Cli.with().env("COLUMNS", "47").run("plan", file(DIAMOND), "-k", "2");

    assertThat(result.out())
        .endsWith(
            """
            : 4 tasks, k = 2, price auto
              makespan     8 s
              lower bound  8 s
              accuracy     100%: the plan is optimal

            The chain that decides it has 3 tasks, each waiting for the one before: more lanes would not help.
              start  end  task
                  0  1.5  extract
                1.5  7.5  train
                7.5    8  load

            lane 0 |extrac#|train########################|#
            lane 1         |clean----
                   '0                       '5
                   seconds; # marks the critical chain
            """);
  }

  @Test
  void jsonHasOneLineForEachFileInOrder() throws IOException {
    String first = file(DIAMOND);

    List<String> lines =
        Cli.run("plan", first, file("tasks: [{id: a}]"), "-k", "1", "--json")
            .out()
            .lines()
            .toList();

    assertThat(lines).hasSize(2);
    assertThat(lines.get(0)).contains(first, "\"makespan\":10,", "\"unit\":\"seconds\"");
    assertThat(lines.get(1))
        .endsWith(
            """
            "k":1,"makespan":1,"lowerBound":1,"optimal":true,"accuracy":1.0,"unit":"slots",\
            "price":"auto","criticalChain":["a"],\
            "schedule":[{"task":"a","pool":"default","lane":0,"slot":0,"start":0,"end":1}]}\
            """);
  }

  @Test
  void unitAndSlottedModeIgnoreDurations() throws IOException {
    for (JsonNode plan : List.of(plan(DIAMOND, "--unit"), plan("mode: slotted\n" + DIAMOND))) {
      assertThat(plan.get("unit").asText()).isEqualTo("slots");
      assertThat(plan.get("makespan").asInt()).isEqualTo(3);
    }
  }

  @Test
  void theFilesOwnSettingsHoldUnlessAnOptionIsGiven() throws IOException {
    String workflow = "k: 1\nprice: 2*paths + fifo\n" + DIAMOND;

    assertThat(plan(workflow).get("makespan").asInt()).isEqualTo(10);
    assertThat(plan(workflow).get("price").asText()).isEqualTo("2*paths + fifo");
    assertThat(plan(workflow, "-k", "2").get("makespan").asInt()).isEqualTo(8);
    assertThat(plan(workflow, "--price", "fifo").get("price").asText()).isEqualTo("fifo");
  }

  @Test
  void poolsAndKLimitThePlanTogether() throws IOException {
    String workflow =
        "tasks: [{id: a, pool: gpu}, {id: b, pool: gpu}, {id: c, pool: gpu}, {id: d}, {id: e}]";

    assertThat(plan(workflow, "-k", "5").get("makespan").asInt()).isEqualTo(1);
    assertThat(plan(workflow, "-k", "5", "--pool", "gpu=1").get("makespan").asInt()).isEqualTo(3);
    assertThat(plan(workflow, "-k", "1", "--pool", "gpu=3").get("makespan").asInt()).isEqualTo(5);
    assertThat(Cli.run("plan", file(workflow), "--pool", "gup=1").err())
        .contains("no task runs on the pool 'gup'");
  }

  @Test
  void exactFindsAScheduleThatIdlesAndGivesAPricesExactAccuracy() throws IOException {
    JsonNode plan = plan(NEEDS_IDLING, "-k", "2", "--exact");
    Cli.Result measured = Cli.run("plan", file(NEEDS_IDLING), "-k2", "--exact", "--price=fifo");

    assertThat(plan.get("makespan").asInt()).isEqualTo(10);
    assertThat(plan.get("optimal").asBoolean()).isTrue();
    assertThat(measured.out()).contains("71.42%").doesNotContain("at least");
    assertThat(Cli.run("plan", file(NEEDS_IDLING), "-k2").out()).contains("at least 71.42%");
  }

  @Test
  void exactOutOfTimeDoesNotClaimTheOptimum() throws IOException {
    Cli.Result result =
        Cli.run("plan", file(squareRoots()), "-k", "7", "--exact", "--time-limit", "1ms");

    assertThat(result.exit()).isZero();
    assertThat(result.out()).contains("at least", "ran out of time").doesNotContain("optimal");
  }

  @Test
  void compareListsEveryPriceBesideFirstComeFirstServed() throws IOException {
    String workflow =
        "tasks: [{id: a, duration: 1}, {id: b, duration: 1}, {id: long, duration: 2}]";

    assertThat(plan(workflow, "-k2", "--compare").get("prices").findValuesAsText("price"))
        .containsExactlyInAnyOrderElementsOf(Prices.names());
    assertThat(Cli.run("plan", file(workflow), "-k2", "--compare").out())
        .containsPattern("2 s +100% +-33.3% +auto")
        .containsPattern("3 s +66.66% +\\+0.0% +fifo");
  }

  @Test
  void aRangeShowsWhereMoreWorkersStopHelping() throws IOException {
    JsonNode plan = plan(DIAMOND, "-k", "1..3");

    assertThat(plan.get("sweep").findValuesAsText("makespan")).containsExactly("10", "8", "8");
    assertThat(plan.get("k").asInt()).isEqualTo(2);
    assertThat(Cli.run("plan", file(DIAMOND), "-k", "1..64").out())
        .contains("2..64", "More workers stop helping at k = 2: 8 s.");
    assertThat(Cli.run("plan", file(NEEDS_IDLING), "-k", "1..2").out())
        .contains("The shortest here is at k = 2: 14 s. With no limit on k it would be 10 s.");
  }

  @ParameterizedTest
  @CsvSource({
    "-k 0, k must be at least 1",
    "-k 99999999999999999999, k must be at most",
    "-k two, neither a whole number nor a range",
    "-k 8..2, runs backwards",
    "-k 1..2000000000, at most 1024 values",
    "-k 1..4 --compare, takes one k",
    "--price critcal-path, did you mean 'critical-path'",
    "--pool gpu, NAME=LANES",
    "--pool gpu=0, NAME=LANES",
    "--pool a=1 --pool a=2, twice",
    "--time-limit 1s, is for --exact",
    "--draw svg --json, --draw takes one file"
  })
  void badOptionsAreRefusedWithTheirCause(String options, String cause) throws IOException {
    Cli.Result result = run(DIAMOND, options.split(" ", -1));

    assertThat(result.exit()).isEqualTo(2);
    assertThat(result.err()).contains(cause);
    assertThat(result.out()).isEmpty();
  }

  @Test
  void itLoadsNothingOfKafka() throws IOException {
    Path log = folder.resolve("classes.log");

    Cli.Result result =
        CliProcess.of("plan", file(DIAMOND), "-k", "2", "--json")
            .jvm("-Xlog:class+load:file=" + log + ":none")
            .run();

    assertThat(result.exit()).isZero();
    assertThat(Files.readAllLines(log))
        .anyMatch(line -> line.startsWith("dev.dagspan.core.schedule.Approx"))
        .noneMatch(line -> line.matches("(org\\.apache\\.kafka|kafka|org\\.rocksdb)\\..*"));
  }

  /** Forty unrelated tasks whose durations no search can balance at once. */
  private static String squareRoots() {
    StringBuilder workflow = new StringBuilder("tasks:\n");
    for (int task = 2; task < 42; task++) {
      workflow.append("  - {id: t" + task + ", duration: " + 1_000 * Math.sqrt(task) + "}\n");
    }
    return workflow.toString();
  }

  private JsonNode plan(String workflow, String... options) throws IOException {
    List<String> arguments = new ArrayList<>(List.of(options));
    arguments.add("--json");
    return run(workflow, arguments.toArray(String[]::new)).json();
  }

  private Cli.Result run(String workflow, String... options) throws IOException {
    List<String> arguments = new ArrayList<>(List.of("plan", file(workflow)));
    arguments.addAll(List.of(options));
    return Cli.run(arguments.toArray(String[]::new));
  }

  private String file(String workflow) throws IOException {
    return Files.writeString(Files.createTempFile(folder, "flow", ".yaml"), workflow).toString();
  }
}

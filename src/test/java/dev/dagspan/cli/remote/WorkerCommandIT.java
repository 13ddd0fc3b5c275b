package dev.dagspan.cli.remote;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.client.DagspanClient;
import dev.dagspan.client.TaskProgress.Attempt;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.TaskState;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.support.CliProcess;
import dev.dagspan.support.Installation;
import dev.dagspan.support.Processes;
import dev.dagspan.worker.Handler;
import dev.dagspan.worker.Worker;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** {@code dagspan worker --exec} as a process of its own. */
@Timeout(180)
@EnabledOnOs(OS.LINUX)
class WorkerCommandIT {
  @RegisterExtension
  static final Installation DAGSPAN =
      new Installation(settings -> settings.lease(Duration.ofSeconds(5)));

  private final DagspanClient client = DAGSPAN.client();

  @TempDir Path folder;

  @Test
  void timeoutsCancelsAndAStopEachEndTheWholeProcessTree() {
    try (CliProcess worker = worker("trees").start()) {
      RunSummary timed = submit("trees", hanging("timed").timeout(Duration.ofSeconds(1)), 1);
      assertThat(client.await(timed).state()).isEqualTo(RunState.FAILED);
      assertThat(client.progress(timed).task(0).error()).contains("timed out");
      Processes.awaitGone(started("timed", 2));

      RunSummary cancelled = submit("trees", hanging("cancelled"), 1);
      List<ProcessHandle> processes = started("cancelled", 2);
      client.cancel("trees", cancelled.run());
      Processes.awaitGone(processes);

      RunSummary stopped = submit("trees", hanging("stopped"), 1);
      processes = started("stopped", 2);
      worker.signal("TERM");
      assertThat(worker.awaitExit().exit()).isZero();
      assertThat(processes).hasSize(2).noneMatch(Processes::isRunning);
      assertThat(worker.temporaryFolder()).isEmptyDirectory();
      Awaitility.await()
          .until(
              () ->
                  "returned".equals(client.progress(stopped).task(0).attempts().get(0).outcome()));
    }
  }

  @Test
  void aKilledWorkersCommandsDieAndItsLanesComeBack() {
    try (CliProcess worker = worker("killed").start()) {
      RunSummary run = submit("killed", hanging("killed"), 2);
      List<ProcessHandle> processes = started("killed", 4);
      Awaitility.await().until(() -> client.progress(run).count(TaskState.RUNNING) == 2);

      worker.kill();

      Processes.awaitGone(processes);
      try (Worker ignored =
          Worker.builder(DAGSPAN.connection()).namespace("killed").start(Handler.simulating(0))) {
        assertThat(client.await(run).state()).isEqualTo(RunState.SUCCEEDED);
      }
      assertThat(client.progress(run).task(1).attempts())
          .extracting(Attempt::outcome)
          .containsExactly("lost", "succeeded");
    }
  }

  @Test
  void commandsGetTheirTextWholeInAnyLocaleAndNoSecret() {
    CliProcess.Builder plain =
        worker("plain").env("LC_ALL", "C").env("DAGSPAN_KAFKA_SSL_KEY_PASSWORD", "sesame");
    try (CliProcess worker = plain.start()) {
      String command = "echo \"é $DAGSPAN_TASK $(env | grep -c ses[a]me)\"";
      client.await(submit("plain", Task.builder("naïve").command(command), 1));

      worker.awaitErr("naïve | é naïve 0");
    }
  }

  private CliProcess.Builder worker(String namespace) {
    client.setPool(namespace, "default", 2);
    return CliProcess.of("worker", "--exec", "--grace=0", "--namespace", namespace)
        .env(DAGSPAN.environment())
        .directory(folder);
  }

  /** A run of a task and its copies. It waits for the worker first, so that no timeout does. */
  private RunSummary submit(String namespace, Task.Builder task, int copies) {
    Workflow.Builder workflow = Workflow.builder().namespace(namespace);
    client.await(client.submit(workflow.task(Task.builder("is the worker there?")).build()));
    workflow.tasks(List.of(task.build()));
    for (int copy = 1; copy < copies; copy++) {
      workflow.task(Task.builder("copy " + copy).command(task.build().command()));
    }
    return client.submit(workflow.build());
  }

  /** A child and an orphan, whose ids go to a file. */
  private static Task.Builder hanging(String file) {
    String sleep = "sleep 600 & echo $! >> " + file;
    return Task.builder(file).command("(" + sleep + "); " + sleep + "; wait");
  }

  private List<ProcessHandle> started(String file, int count) {
    return Processes.awaitStarted(folder.resolve(file), count);
  }
}

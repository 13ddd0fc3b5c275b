package dev.dagspan.bench.endtoend.contestant;

import com.google.common.util.concurrent.Futures;
import dev.dagspan.bench.endtoend.rig.Child;
import dev.dagspan.bench.endtoend.rig.Graph;
import dev.dagspan.bench.endtoend.rig.Journal;
import dev.dagspan.bench.endtoend.rig.Stage;
import dev.dagspan.bench.endtoend.rig.Trial;
import dev.dagspan.bench.endtoend.rig.Work;
import io.grpc.StatusRuntimeException;
import io.littlehorse.sdk.common.config.LHConfig;
import io.littlehorse.sdk.common.proto.LHStatus;
import io.littlehorse.sdk.common.proto.RunWfRequest;
import io.littlehorse.sdk.common.proto.SearchTaskDefRequest;
import io.littlehorse.sdk.common.proto.WfRunId;
import io.littlehorse.sdk.wfsdk.WfRunVariable;
import io.littlehorse.sdk.wfsdk.Workflow;
import io.littlehorse.sdk.wfsdk.WorkflowThread;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.stream.IntStream;

/**
 * LittleHorse, on the same broker as dagspan. Its server is under the AGPL, and is only ever a
 * process of its own. Registering a workflow is not timed, and since it sends no word of a run's
 * end, its clock stops at the last task.
 */
public final class LittleHorse implements Contestant {
  public static final String NAME = "littlehorse";

  private static final int PORT = 2023;

  private final LHConfig client = clientSettings();
  private final Set<String> registered = new HashSet<>();
  private final Child server;
  private final Child worker;

  /**
   * @param java a Java 25
   * @param classPathFile holds the server's class path
   */
  public LittleHorse(Stage stage, Path java, Path classPathFile) throws IOException {
    Stage.requireNoNetwork();
    ProcessBuilder command =
        new ProcessBuilder(
            java.toString(),
            "-Djava.io.tmpdir=" + stage.path(""),
            "-cp",
            Files.readString(classPathFile).strip(),
            "io.littlehorse.App");
    Map<String, String> settings = command.environment();
    settings.put("LHS_KAFKA_BOOTSTRAP_SERVERS", Broker.start(stage));
    settings.put("LHS_STATE_DIR", stage.path("littlehorse").toString());
    settings.put("LHS_INTERNAL_ADVERTISED_HOST", "127.0.0.1");
    settings.put("LHS_ADVERTISED_LISTENERS", "PLAIN://127.0.0.1:" + PORT);
    settings.put("LHS_CLUSTER_PARTITIONS", "2");
    settings.put("LHS_CORE_STREAM_THREADS", "2");
    settings.put("LHS_CORE_STREAMS_COMMIT_INTERVAL", "3000");
    settings.put("LHS_CORE_STATESTORE_CACHE_BYTES", "134217728");
    settings.put("LHS_X_MAX_THREAD_RUNS_PER_WF_RUN", "1000");
    settings.put("LOG_LEVEL", "WARN");
    server =
        stage.start("littlehorse-server", command.redirectOutput(stage.log("littlehorse-server")));
    server.awaitUntil(this::answers);
    worker = stage.start("littlehorse-worker", LittleHorseWorker.class);
    Journal.take(worker, 0);
  }

  static LHConfig clientSettings() {
    return new LHConfig(
        Map.<String, Object>of(
            LHConfig.API_HOST_KEY, "127.0.0.1",
            LHConfig.API_PORT_KEY, String.valueOf(PORT),
            LHConfig.NUM_WORKER_THREADS_KEY, "256"));
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public Duration warmUp() {
    return Duration.ofMinutes(2);
  }

  /** Its workflows are threads that fork and join, not graphs. */
  @Override
  public boolean takes(Graph.Shape shape) {
    return shape != Graph.Shape.GENERAL;
  }

  @Override
  public int widest() {
    return 100;
  }

  @Override
  public Trial run(Work work) {
    String name = register(work.graph());
    var stub = client.getFutureStub();
    long start = System.nanoTime();
    List<? extends Future<?>> submissions =
        work.runs().stream()
            .map(
                run -> stub.runWf(RunWfRequest.newBuilder().setWfSpecName(name).setId(run).build()))
            .toList();
    submissions.forEach(Futures::getUnchecked);
    List<Journal.Entry> journal = Journal.take(worker, work.tasks());
    long end = journal.stream().mapToLong(Journal.Entry::endNanos).max().orElseThrow();
    for (String run : work.runs()) {
      WfRunId id = WfRunId.newBuilder().setId(run).build();
      server.awaitUntil(
          () -> client.getBlockingStub().getWfRun(id).getStatus() == LHStatus.COMPLETED);
    }
    return new Trial(work, end - start, journal);
  }

  private boolean answers() {
    try {
      client.getBlockingStub().searchTaskDef(SearchTaskDefRequest.getDefaultInstance());
      return true;
    } catch (StatusRuntimeException notYet) {
      return false;
    }
  }

  private String register(Graph graph) {
    String name =
        graph.shape().name().toLowerCase(Locale.ROOT).replace('_', '-') + "-" + graph.size();
    if (registered.add(name)) {
      Workflow workflow = Workflow.newWorkflow(name, thread -> build(graph, thread));
      // A task that waits long for its turn must not count as lost.
      workflow.setDefaultTaskTimeout(600);
      workflow.registerWfSpec(client.getBlockingStub());
      server.awaitUntil(() -> workflow.doesWfSpecExist(client.getBlockingStub()));
    }
    return name;
  }

  private static void build(Graph graph, WorkflowThread thread) {
    int size = graph.size();
    switch (graph.shape()) {
      case CHAIN ->
          IntStream.range(0, size).forEach(i -> thread.execute(LittleHorseWorker.TASK, i));
      case WIDE -> sideBySide(thread, 0, size);
      case FORK_JOIN -> {
        thread.execute(LittleHorseWorker.TASK, 0);
        sideBySide(thread, 1, size - 1);
        thread.execute(LittleHorseWorker.TASK, size - 1);
      }
      case GENERAL -> throw new IllegalArgumentException("LittleHorse takes no general graph");
    }
  }

  private static void sideBySide(WorkflowThread thread, int from, int to) {
    WfRunVariable tasks =
        thread.declareJsonArr("tasks").withDefault(IntStream.range(from, to).boxed().toList());
    thread.waitForThreads(
        thread.spawnThreadForEach(
            tasks,
            "branch",
            branch ->
                branch.execute(
                    LittleHorseWorker.TASK, branch.declareInt(WorkflowThread.HANDLER_INPUT_VAR))));
  }
}

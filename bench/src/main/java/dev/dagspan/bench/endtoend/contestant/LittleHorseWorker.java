package dev.dagspan.bench.endtoend.contestant;

import dev.dagspan.bench.endtoend.rig.Journal;
import io.littlehorse.sdk.worker.LHTaskMethod;
import io.littlehorse.sdk.worker.LHTaskWorker;
import io.littlehorse.sdk.worker.WorkerContext;
import java.io.IOException;

/** LittleHorse's worker process. */
public final class LittleHorseWorker {
  static final String TASK = "no-op";

  private final Journal journal = new Journal();

  private LittleHorseWorker() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    LittleHorseWorker tasks = new LittleHorseWorker();
    try (LHTaskWorker worker = new LHTaskWorker(tasks, TASK, LittleHorse.clientSettings())) {
      worker.registerTaskDef();
      worker.start();
      tasks.journal.serve();
    }
  }

  @LHTaskMethod(TASK)
  public void noOp(int task, WorkerContext context) {
    journal.note(context.getWfRunId().getId(), task, System.nanoTime());
  }
}

package dev.dagspan.faults.rig;

import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.Trigger;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.worker.Outcome;
import java.time.Duration;
import java.util.Random;
import java.util.UUID;
import java.util.stream.IntStream;

/**
 * Random workflows, and the work of their tasks. Each execution has an output of its own, so the
 * topics show which one counted. Some tasks fail once, and a few for good.
 */
final class Jobs {
  private static final int RETRIES = 1;

  private Jobs() {}

  static Workflow workflow(String namespace, String id, Random random) {
    Workflow.Builder workflow = Workflow.builder().namespace(namespace).id(id).name("load");
    // The larger ones are planned on another thread, and so accepted in a later transaction.
    int size = random.nextInt(5) == 0 ? 40 : 3 + random.nextInt(10);
    for (int task = 0; task < size; task++) {
      int millis = random.nextInt(25) == 0 ? 700 : random.nextInt(80);
      int failures = random.nextInt(12) > 0 ? 0 : random.nextInt(8) > 0 ? 1 : Integer.MAX_VALUE;
      IntStream earlier = task == 0 ? IntStream.empty() : random.ints(random.nextInt(3), 0, task);
      workflow.task(
          Task.builder("t" + task)
              .dependsOn(earlier.distinct().mapToObj(other -> "t" + other).toList())
              .trigger(random.nextInt(10) == 0 ? Trigger.ALL_DONE : null)
              .retries(RETRIES)
              .backoff(Duration.ofMillis(50))
              .duration(Duration.ofMillis(millis))
              .payload(failures)
              .command(
                  "sleep 0.%03d; [ $DAGSPAN_ATTEMPT -gt %d ] && echo $$ >$DAGSPAN_OUTPUT"
                      .formatted(millis, failures)));
    }
    return workflow.build();
  }

  /** What the task's command does, without a process. */
  static Outcome work(Dispatch dispatch) throws InterruptedException {
    Thread.sleep(dispatch.duration().toMillis());
    return dispatch.attempt() > dispatch.payload().asInt()
        ? Outcome.succeeded(UUID.randomUUID().toString())
        : Outcome.failed("as planned");
  }
}

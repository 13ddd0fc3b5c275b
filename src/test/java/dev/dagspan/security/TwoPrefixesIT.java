package dev.dagspan.security;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.support.Installation;
import dev.dagspan.worker.Outcome;
import dev.dagspan.worker.Worker;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class TwoPrefixesIT {
  @Test
  @Timeout(300)
  void twoInstallationsOnOneClusterShareNoRunAndNoWorker() throws Exception {
    Queue<String> worked = new ConcurrentLinkedQueue<>();
    try (Installation red = new Installation().start();
        Installation blue = new Installation().start();
        Worker unused =
            Worker.builder(blue.connection())
                .start(
                    dispatch -> {
                      worked.add(dispatch.task());
                      return Outcome.succeeded();
                    })) {
      red.client().submit(nightly("red"));
      RunSummary ofBlue = blue.client().await(blue.client().submit(nightly("blue")));

      assertThat(ofBlue.state()).isEqualTo(RunState.SUCCEEDED);
      assertThat(worked).containsExactly("blue");
      assertThat(red.client().runs())
          .extracting(RunSummary::state)
          .containsExactly(RunState.RUNNING);
    }
  }

  private static Workflow nightly(String task) {
    return Workflow.builder().id("nightly").task(Task.builder(task)).build();
  }
}

package dev.dagspan.testing;

import dev.dagspan.client.RunProgress;
import dev.dagspan.client.TaskProgress;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.RunSummary;
import java.util.List;

/** A run that has ended in a {@link WorkflowTester}. */
public final class TestRun {
  private final RunProgress progress;
  private final List<Dispatch> dispatches;

  TestRun(RunProgress progress, List<Dispatch> dispatches) {
    this.progress = progress;
    this.dispatches = List.copyOf(dispatches);
  }

  /** Its state, and its makespan on the virtual clock. */
  public RunSummary summary() {
    return progress.summary().orElseThrow();
  }

  /** A task's state, attempts, output and error. */
  public TaskProgress task(String id) {
    int index = progress.indexOf(id);
    if (index < 0) {
      throw new IllegalArgumentException("the workflow has no task '" + id + "'");
    }
    return progress.task(index);
  }

  /** What the handlers were given, in order. */
  public List<Dispatch> dispatches() {
    return dispatches;
  }
}

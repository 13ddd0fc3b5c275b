package dev.dagspan.dashboard.run;

import dev.dagspan.client.RunProgress;
import dev.dagspan.client.TaskProgress;
import dev.dagspan.dashboard.run.TaskReport.Neighbour;
import dev.dagspan.dashboard.run.TaskReport.Neighbours;
import dev.dagspan.dashboard.run.Unviewable.Kind;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.TaskState;
import dev.dagspan.protocol.Trigger;
import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The answers that need every task of a run. For one thread. */
public final class RunTasks {
  static final int MOST_DRAWN_TASKS = 25_000;
  private static final int MOST_DRAWN_EDGES = 1_000_000;
  private static final int MOST_LISTED = 100;
  private static final int TASK_BYTES = 64;

  private final RunProgress progress;
  private final PlanColumns plan;
  private final long edges;
  private @Nullable RunSummary replanned;
  private @Nullable WhatIf whatIf;

  RunTasks(RunProgress progress) {
    this.progress = progress;
    this.plan = PlanColumns.of(progress);
    this.edges = Arrays.stream(plan.dependsOn()).mapToLong(tasks -> tasks.length).sum();
  }

  /**
   * The tasks in the order of the definition.
   *
   * @param states empty for all
   * @param search a part of the id, in any case
   */
  public TaskReport.Page page(
      Set<TaskState> states, String search, int offset, int limit, List<PoolStatus> pools) {
    String part = search.toLowerCase(Locale.ROOT);
    int[] matches =
        IntStream.range(0, progress.size())
            .filter(task -> states.isEmpty() || states.contains(progress.state(task)))
            .filter(
                task -> part.isEmpty() || plan.ids()[task].toLowerCase(Locale.ROOT).contains(part))
            .toArray();
    return new TaskReport.Page(
        Arrays.stream(matches)
            .skip(offset)
            .limit(limit)
            .mapToObj(task -> report(task, pools, false))
            .toList(),
        matches.length);
  }

  public Optional<TaskReport> find(String id, List<PoolStatus> pools) {
    int task = progress.indexOf(id);
    return task < 0 ? Optional.empty() : Optional.of(report(task, pools, true));
  }

  public PlanColumns plan() {
    requireDrawable();
    return plan;
  }

  public Timeline timeline() {
    requireDrawable();
    return Timeline.of(progress);
  }

  /** It is worked out once while the run goes on, and again at its end. */
  public WhatIf whatIf() {
    RunSummary run = progress.summary().orElseThrow();
    if (whatIf == null || !run.equals(replanned)) {
      whatIf = new Replanning(progress, plan, run).whatIf();
      replanned = run;
    }
    return whatIf;
  }

  RunProgress progress() {
    return progress;
  }

  long estimatedBytes() {
    return (long) TASK_BYTES * progress.size() + Integer.BYTES * edges;
  }

  private void requireDrawable() {
    if (progress.size() > MOST_DRAWN_TASKS || edges > MOST_DRAWN_EDGES) {
      throw new Unviewable(
          Kind.TOO_LARGE,
          String.format(
              Locale.ROOT,
              "a run of more than %,d tasks or %,d dependencies is not drawn task by task",
              MOST_DRAWN_TASKS,
              MOST_DRAWN_EDGES));
    }
  }

  private TaskReport report(int index, List<PoolStatus> pools, boolean inFull) {
    TaskProgress task = progress.task(index);
    RunEvent.PlannedTask planned = task.plan();
    int attempts = task.attempts().size();
    return new TaskReport(
        task.id(),
        task.state(),
        planned.pool(),
        planned.trigger() == null ? Trigger.ALL_SUCCEEDED : planned.trigger(),
        new TaskReport.Planned(
            planned.rank(),
            planned.slot(),
            planned.lane(),
            planned.start(),
            planned.end(),
            planned.critical()),
        attempts,
        task.attempts().subList(Math.max(0, attempts - (inFull ? MOST_LISTED : 1)), attempts),
        progress.whyWaiting(index, pools, Instant.now()).orElse(null),
        task.error(),
        inFull ? task.output() : null,
        inFull ? neighbours(plan.dependsOn()[index]) : null,
        inFull ? neighbours(dependentsOf(index)) : null);
  }

  private int[] dependentsOf(int task) {
    return IntStream.range(0, progress.size())
        .filter(other -> Arrays.stream(plan.dependsOn()[other]).anyMatch(before -> before == task))
        .toArray();
  }

  private Neighbours neighbours(int[] tasks) {
    return new Neighbours(
        tasks.length,
        Arrays.stream(tasks)
            .mapToObj(task -> new Neighbour(plan.ids()[task], progress.state(task)))
            .sorted(Comparator.comparing(neighbour -> neighbour.state().hasEnded()))
            .limit(MOST_LISTED)
            .toList());
  }
}

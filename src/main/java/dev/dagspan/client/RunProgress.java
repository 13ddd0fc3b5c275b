package dev.dagspan.client;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.TaskState;
import java.time.Instant;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The state of every task of one run, folded from its events. Tasks are numbered in the order of
 * the definition. An event costs constant time, unless it concerns the whole run. For one thread.
 */
public final class RunProgress {
  private static final long DEFAULT_OUTPUT_BYTES = 64L * 1024 * 1024;
  private static final int ATTEMPT_BYTES = 104;
  private static final byte[] OUTPUT_NOT_KEPT =
      Json.write(TextNode.valueOf("(not kept here: this run's outputs are too large together)"));

  private final long outputBudget;
  private final int[] counts = new int[TaskState.values().length];
  private final Map<String, String> workerNames = new HashMap<>();
  private PlanTable plan = new PlanTable(0);
  private Map<String, Integer> plannedLanes = Map.of();
  private TaskState[] states = new TaskState[0];
  private @Nullable TaskHistory[] histories = new TaskHistory[0];
  private int[] openInSlot = new int[0];
  private int openSlot;
  private @Nullable RunSummary summary;
  private RunState state = RunState.RUNNING;
  private long outputBytes;
  private long historyBytes;

  /** A fold that keeps 64 MiB of outputs. */
  public RunProgress() {
    this(DEFAULT_OUTPUT_BYTES);
  }

  /** A fold that keeps this many bytes of outputs. A note stands in for later ones. */
  public RunProgress(long outputBytes) {
    this.outputBudget = outputBytes;
  }

  /** Takes the run's next event. Without the start of the run, the rest changes nothing. */
  public void apply(RunEvent event) {
    if (event instanceof RunEvent.RunPlanned page) {
      addPage(page);
    } else if (event instanceof RunEvent.RunAccepted accepted) {
      accept(accepted.summary());
    } else if (summary != null) {
      applyToRun(event);
      applyToTask(event);
    }
  }

  /**
   * The summary of the run's acceptance, or of its latest end. It is empty, and there are no tasks,
   * until the whole plan and the acceptance have been applied.
   */
  public Optional<RunSummary> summary() {
    return Optional.ofNullable(summary);
  }

  public RunState state() {
    return state;
  }

  public TaskState state(int task) {
    return states[task];
  }

  /** The number of tasks. */
  public int size() {
    return states.length;
  }

  /** The number of tasks in a state. */
  public int count(TaskState taskState) {
    return counts[index(taskState)];
  }

  /** A task's number, or -1 if the run has no such task. */
  public int indexOf(String id) {
    return summary == null ? -1 : plan.indexOf(id);
  }

  public TaskProgress task(int task) {
    TaskHistory history = histories[task];
    return (history == null ? new TaskHistory() : history).view(plan.entry(task), states[task]);
  }

  /** All tasks, as a view that builds each when it is asked for. */
  public List<TaskProgress> tasks() {
    return new AbstractList<>() {
      @Override
      public TaskProgress get(int task) {
        return task(task);
      }

      @Override
      public int size() {
        return states.length;
      }
    };
  }

  /** The lanes of each pool that the run was planned for. */
  public Map<String, Integer> plannedLanes() {
    return plannedLanes;
  }

  /** Why no worker works on a task, or nothing if one does or the task has ended. */
  public Optional<Wait> whyWaiting(int task, Collection<PoolStatus> pools, Instant now) {
    if (summary == null || states[task].hasEnded() || states[task] == TaskState.RUNNING) {
      return Optional.empty();
    }
    TaskHistory history = histories[task];
    Instant retryAt =
        states[task] == TaskState.RETRYING && history != null ? history.settledAt() : null;
    return Optional.of(new Obstacles(this, plan, summary, openSlot).of(task, retryAt, pools, now));
  }

  /** Roughly the heap that this holds, for a cache of runs. */
  public long estimatedBytes() {
    return plan.estimatedBytes() + 12L * states.length + historyBytes + outputBytes;
  }

  private void addPage(RunEvent.RunPlanned page) {
    if (page.page() == 0 && page.total() >= 0 && page.total() <= Limits.TASKS) {
      plan = new PlanTable(page.total());
      plannedLanes = page.lanes() == null ? Map.of() : page.lanes();
      summary = null;
      state = RunState.RUNNING;
      reset(0);
    }
    page.tasks().forEach(plan::add);
  }

  private void accept(RunSummary accepted) {
    if (plan.isWhole() && plan.size() == accepted.tasks().total()) {
      summary = accepted;
      state = RunState.RUNNING;
      reset(plan.size());
    }
  }

  private void reset(int tasks) {
    states = new TaskState[tasks];
    histories = new TaskHistory[tasks];
    Arrays.fill(states, TaskState.WAITING);
    Arrays.fill(counts, 0);
    counts[index(TaskState.WAITING)] = tasks;
    // A slot is the rank of a planned start, so there are no more slots than tasks.
    openInSlot = new int[tasks];
    openSlot = 0;
    for (int task = 0; task < tasks; task++) {
      openInSlot[slotOf(task)]++;
    }
    outputBytes = 0;
    historyBytes = 0;
  }

  private void applyToRun(RunEvent event) {
    if (event instanceof RunEvent.RunPaused) {
      state = RunState.PAUSED;
    } else if (event instanceof RunEvent.RunResumed) {
      state = RunState.RUNNING;
    } else if (event instanceof RunEvent.RunRetried) {
      state = RunState.RUNNING;
      for (int task = 0; task < states.length; task++) {
        if (states[task] != TaskState.SUCCEEDED) {
          move(task, TaskState.WAITING);
        }
      }
    } else if (event instanceof RunEvent.RunEnded ended) {
      summary = ended.summary();
      state = ended.summary().state();
      for (int task = 0; task < states.length; task++) {
        if (!states[task].hasEnded()) {
          TaskHistory history = enter(task, TaskState.CANCELLED);
          history.release(ended.time(), TaskState.CANCELLED, null, null);
          history.settle(ended.time(), null, null);
        }
      }
    }
  }

  private void applyToTask(RunEvent event) {
    if (event instanceof RunEvent.TaskDispatched e) {
      enter(e.task(), TaskState.DISPATCHED).dispatch(e.attempt(), e.lane(), e.time());
      historyBytes += ATTEMPT_BYTES;
    } else if (event instanceof RunEvent.TaskStarted e) {
      String worker =
          e.worker() == null ? null : workerNames.computeIfAbsent(e.worker(), name -> name);
      enter(e.task(), TaskState.RUNNING).start(e.time(), e.elapsed(), worker);
    } else if (event instanceof RunEvent.TaskRetrying e) {
      TaskHistory history = enter(e.task(), TaskState.RETRYING);
      history.release(e.time(), e.cause(), e.elapsed(), e.error());
      history.settle(e.retryAt(), null, e.error());
      historyBytes += e.error() == null ? 0 : e.error().length();
    } else if (event instanceof RunEvent.TaskEnded e) {
      TaskHistory history = enter(e.task(), e.state());
      history.release(e.time(), e.state(), e.elapsed(), e.error());
      history.settle(e.time(), keep(e.output()), e.error());
      historyBytes += e.error() == null ? 0 : e.error().length();
    }
  }

  private byte @Nullable [] keep(@Nullable JsonNode output) {
    if (output == null || output.isNull()) {
      return null;
    }
    byte[] json = Json.write(output);
    if (outputBytes + json.length > outputBudget) {
      return OUTPUT_NOT_KEPT;
    }
    outputBytes += json.length;
    return json;
  }

  /** The history of a task that is not in the plan goes nowhere. */
  private TaskHistory enter(String id, TaskState next) {
    int task = plan.indexOf(id);
    return task < 0 ? new TaskHistory() : enter(task, next);
  }

  private TaskHistory enter(int task, TaskState next) {
    move(task, next);
    TaskHistory history = histories[task];
    if (history == null) {
      history = new TaskHistory();
      histories[task] = history;
    }
    return history;
  }

  private void move(int task, TaskState next) {
    TaskState previous = states[task];
    states[task] = next;
    counts[index(previous)]--;
    counts[index(next)]++;
    if (previous.hasEnded() && !next.hasEnded()) {
      openInSlot[slotOf(task)]++;
      openSlot = Math.min(openSlot, slotOf(task));
    } else if (!previous.hasEnded() && next.hasEnded()) {
      openInSlot[slotOf(task)]--;
      while (openSlot < openInSlot.length && openInSlot[openSlot] == 0) {
        openSlot++;
      }
    }
  }

  private int slotOf(int task) {
    return Math.max(0, Math.min(plan.slot(task), states.length - 1));
  }

  @SuppressWarnings("EnumOrdinal") // Never stored.
  private static int index(TaskState taskState) {
    return taskState.ordinal();
  }
}

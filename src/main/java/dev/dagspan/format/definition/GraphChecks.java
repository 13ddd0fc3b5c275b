package dev.dagspan.format.definition;

import dev.dagspan.core.graph.CycleException;
import dev.dagspan.core.graph.Dag;
import dev.dagspan.format.text.Findings;
import dev.dagspan.format.text.Place;
import dev.dagspan.format.text.Quotes;
import dev.dagspan.format.text.Spelling;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.Names;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** What can be checked only when all tasks are known. Leaves each with distinct, known needs. */
final class GraphChecks {
  private static final int MOST_NEEDERS_SHOWN = 3;
  private static final int MOST_OF_CYCLE_SHOWN = 200;

  private final List<Node> tasks;
  private final Findings findings;
  private final Map<Node, List<Node>> needersOfUnknown = new LinkedHashMap<>();

  /** If every task needs only earlier ones, as in most files, there can be no cycle. */
  private boolean isInOrder = true;

  private int edges;

  GraphChecks(List<Node> tasks, Findings findings) {
    this.tasks = tasks;
    this.findings = findings;
  }

  void run() {
    if (tasks.isEmpty() && findings.errorCount() == 0) {
      findings.error(Place.NONE, "the workflow has no tasks");
    }
    tasks.forEach(this::sortOutNeeds);
    reportUnknown();
    if (!isInOrder) {
      checkForCycle();
    }
    checkTotalWork();
  }

  private void sortOutNeeds(Node task) {
    int kept = 0;
    for (int i = 0; i < task.needCount; i++) {
      Node need = task.needs[i];
      if (need.lastNeededBy == task.index) {
        continue;
      }
      need.lastNeededBy = task.index;
      if (need.isDefined()) {
        isInOrder &= need.index < task.index;
        task.needs[kept++] = need;
      } else {
        needersOfUnknown.computeIfAbsent(need, unknown -> new ArrayList<>(1)).add(task);
      }
    }
    task.needCount = kept;
    edges += kept;
  }

  private void reportUnknown() {
    Spelling spelling = new Spelling();
    needersOfUnknown.forEach(
        (unknown, needers) ->
            findings.error(
                unknown.place(),
                () ->
                    "unknown task %s, needed by %s%s"
                        .formatted(
                            Quotes.of(unknown.id),
                            names(needers),
                            spelling.hint(unknown.id, idsBut(needers.get(0))))));
  }

  /** A task is not likely to have meant itself. */
  private Iterable<String> idsBut(Node needer) {
    return () ->
        tasks.stream()
            .map(Node::id)
            .filter(id -> !id.equals(needer.id) && Names.idProblem(id).isEmpty())
            .iterator();
  }

  private static String names(List<Node> needers) {
    int others = needers.size() - MOST_NEEDERS_SHOWN;
    return needers.stream()
            .limit(MOST_NEEDERS_SHOWN)
            .map(needer -> Quotes.of(needer.id))
            .collect(Collectors.joining(", "))
        + (others > 0 ? " and " + Quotes.count(others) + " more" : "");
  }

  private void checkForCycle() {
    int[] offsets = new int[tasks.size() + 1];
    int[] predecessors = new int[edges];
    for (Node task : tasks) {
      int start = offsets[task.index];
      for (int i = 0; i < task.needCount; i++) {
        predecessors[start + i] = task.needs[i].index;
      }
      offsets[task.index + 1] = start + task.needCount;
    }
    try {
      Dag.fromPredecessors(offsets, predecessors);
    } catch (CycleException e) {
      int[] cycle = e.cycle();
      findings.error(tasks.get(cycle[0]).place(), describe(cycle));
    }
  }

  private String describe(int[] cycle) {
    StringBuilder text = new StringBuilder("the dependencies form a cycle: ");
    for (int i = 0; i < Math.min(cycle.length, MOST_OF_CYCLE_SHOWN); i++) {
      text.append(Quotes.visible(tasks.get(cycle[i]).id)).append(" -> ");
    }
    if (cycle.length > MOST_OF_CYCLE_SHOWN) {
      text.append('(')
          .append(Quotes.count(cycle.length - MOST_OF_CYCLE_SHOWN))
          .append(" more) -> ");
    }
    return Limits.shorten(text.append(Quotes.visible(tasks.get(cycle[0]).id)).toString());
  }

  private void checkTotalWork() {
    Duration total = Duration.ZERO;
    for (Node node : tasks) {
      Duration duration = node.task == null ? null : node.task.duration();
      total = duration == null ? total : total.plus(duration);
    }
    if (total.compareTo(Limits.TOTAL_WORK) > 0) {
      findings.error(
          Place.NONE,
          "the durations add up to more than the limit of %s days"
              .formatted(Quotes.count(Limits.TOTAL_WORK.toDays())));
    }
  }
}

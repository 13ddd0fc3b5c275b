package dev.dagspan.format.draw;

import dev.dagspan.core.schedule.Schedule;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** One lane of a Gantt chart, with its tasks in the order of their starts. */
record Row(String label, List<Integer> tasks) {
  /** The lanes that the plan uses, pool by pool. */
  static List<Row> of(PlannedWorkflow planned) {
    Schedule schedule = planned.plan().schedule();
    Map<String, List<Row>> rowsOfPool = new TreeMap<>();
    for (int task : schedule.startOrder()) {
      String pool = planned.pool(task);
      List<Row> rows = rowsOfPool.computeIfAbsent(pool, name -> new ArrayList<>());
      while (rows.size() <= schedule.lane(task)) {
        String kind = planned.problem().poolCount() == 1 ? "lane" : pool;
        rows.add(new Row(kind + " " + rows.size(), new ArrayList<>()));
      }
      rows.get(schedule.lane(task)).tasks.add(task);
    }
    return rowsOfPool.values().stream().flatMap(List::stream).toList();
  }

  static int longestLabel(List<Row> rows) {
    return rows.stream().mapToInt(row -> row.label.length()).max().orElse(0);
  }
}

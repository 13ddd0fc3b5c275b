package dev.dagspan.dashboard.run;

import dev.dagspan.client.RunProgress;
import dev.dagspan.protocol.RunEvent;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A run's graph and plan with one array for each field, which is the smallest JSON for a page that
 * draws every task. Nothing changes it once it is built.
 *
 * @param pool each task's index into {@code pools}
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and boxing would triple its size.
public record PlanColumns(
    String[] ids,
    List<String> pools,
    int[] pool,
    int[] lane,
    double[] start,
    double[] end,
    int[][] dependsOn) {

  static PlanColumns of(RunProgress progress) {
    int size = progress.size();
    String[] ids = new String[size];
    Map<String, Integer> pools = new LinkedHashMap<>();
    int[] pool = new int[size];
    int[] lane = new int[size];
    double[] start = new double[size];
    double[] end = new double[size];
    int[][] dependsOn = new int[size][];
    for (int task = 0; task < size; task++) {
      RunEvent.PlannedTask planned = progress.task(task).plan();
      ids[task] = planned.id();
      pool[task] = pools.computeIfAbsent(planned.pool(), name -> pools.size());
      lane[task] = planned.lane();
      start[task] = planned.start().doubleValue();
      end[task] = planned.end().doubleValue();
      dependsOn[task] = planned.dependsOn().stream().mapToInt(Integer::intValue).toArray();
    }
    return new PlanColumns(ids, List.copyOf(pools.keySet()), pool, lane, start, end, dependsOn);
  }
}

package dev.dagspan.client;

import dev.dagspan.protocol.RunEvent.PlannedTask;
import dev.dagspan.protocol.Trigger;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A run's graph and plan, in columns, so that a million tasks need no million plan objects. */
final class PlanTable {
  private static final int DECIMALS = 6;

  private final Map<String, Integer> indexes = new HashMap<>();
  private final Map<String, String> poolNames = new HashMap<>();
  private final String[] ids;
  private final String[] pools;
  private final @Nullable Trigger[] triggers;
  private final int[] ranks;
  private final int[] slots;
  private final int[] lanes;
  private final long[] starts;
  private final long[] ends;
  private final BitSet critical = new BitSet();

  /** Task i's dependencies are {@code dependencies[firstEdge[i] .. firstEdge[i + 1])}. */
  private final int[] firstEdge;

  private int[] dependencies = new int[8];
  private int size;
  private long idChars;

  PlanTable(int total) {
    ids = new String[total];
    pools = new String[total];
    triggers = new Trigger[total];
    ranks = new int[total];
    slots = new int[total];
    lanes = new int[total];
    starts = new long[total];
    ends = new long[total];
    firstEdge = new int[total + 1];
  }

  /** Takes the next task, or more dependencies of the last. Any other entry is out of place. */
  void add(PlannedTask task) {
    int i = task.index();
    if (i == size && i < ids.length) {
      size++;
      indexes.put(task.id(), i);
      idChars += task.id().length();
      ids[i] = task.id();
      pools[i] = poolNames.computeIfAbsent(task.pool(), name -> name);
      triggers[i] = task.trigger();
      ranks[i] = task.rank();
      slots[i] = task.slot();
      lanes[i] = task.lane();
      starts[i] = millionths(task.start());
      ends[i] = millionths(task.end());
      critical.set(i, task.critical());
      firstEdge[size] = firstEdge[i];
    }
    if (i >= 0 && i == size - 1) {
      int needed = firstEdge[size] + task.dependsOn().size();
      if (needed > dependencies.length) {
        dependencies = Arrays.copyOf(dependencies, needed + needed / 2);
      }
      for (int dependency : task.dependsOn()) {
        dependencies[firstEdge[size]++] = dependency;
      }
    }
  }

  boolean isWhole() {
    return size == ids.length;
  }

  int size() {
    return size;
  }

  int indexOf(String id) {
    return indexes.getOrDefault(id, -1);
  }

  String id(int task) {
    return ids[task];
  }

  String pool(int task) {
    return pools[task];
  }

  int slot(int task) {
    return slots[task];
  }

  IntStream dependencies(int task) {
    return Arrays.stream(dependencies, firstEdge[task], firstEdge[task + 1]);
  }

  PlannedTask entry(int task) {
    return new PlannedTask(
        task,
        ids[task],
        dependencies(task).boxed().toList(),
        pools[task],
        triggers[task],
        ranks[task],
        slots[task],
        lanes[task],
        decimal(starts[task]),
        decimal(ends[task]),
        critical.get(task));
  }

  long estimatedBytes() {
    return 44L * ids.length + 100L * size + idChars + 4L * dependencies.length;
  }

  private static long millionths(BigDecimal time) {
    return time.movePointRight(DECIMALS).setScale(0, RoundingMode.HALF_UP).longValue();
  }

  private static BigDecimal decimal(long millionths) {
    BigDecimal time = BigDecimal.valueOf(millionths, DECIMALS).stripTrailingZeros();
    return time.scale() < 0 ? time.setScale(0) : time;
  }
}

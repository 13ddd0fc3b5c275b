package dev.dagspan.engine.state;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Alarms by their time, and then in the order they were set. It is a heap whose entries know their
 * place, because nearly every alarm is cancelled before it rings.
 */
public final class Alarms {
  private final List<Alarm> heap = new ArrayList<>();
  private long nextOrder;

  /** Sets an alarm, or moves it. */
  public void set(Alarm alarm, long due) {
    cancel(alarm);
    alarm.due = due;
    alarm.order = nextOrder++;
    heap.add(alarm);
    settle(alarm, heap.size() - 1);
  }

  /** Sets an alarm, unless it is set to ring sooner. */
  public void setNoLaterThan(Alarm alarm, long due) {
    if (due < alarm.due) {
      set(alarm, due);
    }
  }

  public void cancel(@Nullable Alarm alarm) {
    if (alarm == null || alarm.heapIndex < 0) {
      return;
    }
    Alarm last = heap.remove(heap.size() - 1);
    if (last != alarm) {
      settle(last, alarm.heapIndex);
    }
    alarm.heapIndex = -1;
    alarm.due = Alarm.NEVER;
  }

  public long nextDue() {
    return heap.isEmpty() ? Alarm.NEVER : heap.get(0).due;
  }

  /** Rings the first alarm, if it is due by that time. */
  public boolean ringNext(long time) {
    if (heap.isEmpty() || nextDue() > time) {
      return false;
    }
    Alarm alarm = heap.get(0);
    cancel(alarm);
    alarm.action.run();
    return true;
  }

  /** Moves an alarm from a free place up or down to where it belongs. */
  private void settle(Alarm alarm, int free) {
    while (free > 0 && alarm.isBefore(heap.get((free - 1) / 2))) {
      place(heap.get((free - 1) / 2), free);
      free = (free - 1) / 2;
    }
    for (int child = 2 * free + 1; child < heap.size(); child = 2 * free + 1) {
      if (child + 1 < heap.size() && heap.get(child + 1).isBefore(heap.get(child))) {
        child++;
      }
      if (!heap.get(child).isBefore(alarm)) {
        break;
      }
      place(heap.get(child), free);
      free = child;
    }
    place(alarm, free);
  }

  private void place(Alarm alarm, int index) {
    heap.set(index, alarm);
    alarm.heapIndex = index;
  }
}

package dev.dagspan.engine;

import dev.dagspan.engine.state.Alarm;
import dev.dagspan.engine.state.RunHeader;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.engine.store.Keys;
import dev.dagspan.protocol.Durations;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Deletes ended runs when their time is up, and whatever else has become garbage. Ended runs take
 * no memory: they are keys ordered by their end, and only the first is known.
 */
final class Retention {
  private static final int KEYS_PER_STEP = 200;

  private final Context context;
  private final long retentionMicros;
  private final Alarm alarm = new Alarm(this::expireDue);

  /** No run that is kept ended before this. Scanning from here skips the store's tombstones. */
  private byte[] cursor = Keys.endedRuns();

  Retention(Context context) {
    this.context = context;
    this.retentionMicros = Durations.micros(context.settings.retention());
  }

  void restore() {
    context.store.forEach(
        Keys.allGarbage(), (key, value) -> context.chores.add(new Sweep(Keys.serial(key))));
    context.alarms.set(alarm, context.now());
  }

  void ended(RunHeader header) {
    byte[] key = Keys.ended(header.endedAt, header.serial);
    context.store.put(key, new Encoder().finish());
    if (Arrays.compareUnsigned(key, cursor) < 0) {
      cursor = key;
    }
    context.alarms.setNoLaterThan(alarm, header.endedAt + retentionMicros);
  }

  /** Takes a run that is being retried off the list. */
  void keep(long serial, long endedAt) {
    context.store.delete(Keys.ended(endedAt, serial));
    context.store.delete(Keys.summary(serial));
  }

  /** Deletes all that lies under a serial, in as many steps as that takes. */
  void discard(long serial) {
    context.store.put(Keys.garbage(serial), new Encoder().finish());
    context.chores.add(new Sweep(serial));
  }

  private void expireDue() {
    List<byte[]> oldest = keys(cursor, Keys.endedRuns());
    for (byte[] key : oldest) {
      long due = Keys.endedAt(key) + retentionMicros;
      if (due > context.now()) {
        context.alarms.set(alarm, due);
        return;
      }
      cursor = key;
      RunHeader header = RunHeader.load(context.store, Keys.serial(key));
      context.store.delete(key);
      context.store.delete(Keys.serialOfRun(header.namespace, header.run));
      context.effects.forget(header.namespace, header.run);
      discard(header.serial);
      context.budget -= 4;
    }
    if (oldest.size() == KEYS_PER_STEP) {
      context.alarms.set(alarm, context.now());
    }
  }

  private List<byte[]> keys(byte[] from, byte[] prefix) {
    List<byte[]> keys = new ArrayList<>();
    context.store.scan(
        from, Keys.after(prefix), (key, value) -> keys.add(key) && keys.size() < KEYS_PER_STEP);
    return keys;
  }

  private final class Sweep implements Context.Chore {
    private final long serial;
    private byte[] from;

    Sweep(long serial) {
      this.serial = serial;
      this.from = Keys.everythingOf(serial);
    }

    @Override
    public boolean step() {
      // A page that was written after its deletion would stay for good.
      context.pages.save();
      List<byte[]> keys = keys(from, Keys.everythingOf(serial));
      keys.forEach(context.store::delete);
      context.budget -= keys.size();
      if (keys.size() == KEYS_PER_STEP) {
        from = keys.get(keys.size() - 1);
        return false;
      }
      context.store.delete(Keys.garbage(serial));
      return true;
    }
  }
}

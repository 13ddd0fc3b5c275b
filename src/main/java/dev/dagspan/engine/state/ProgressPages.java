package dev.dagspan.engine.state;

import dev.dagspan.engine.store.Decoder;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.engine.store.Keys;
import dev.dagspan.engine.store.Store;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Stores the progress of neighbouring tasks under one key. Neighbours tend to change in the same
 * step, which then writes their page once.
 */
public final class ProgressPages {
  /** Part of the stored format. */
  private static final int TASKS = 16;

  private static final int USUAL_TASK_BYTES = 32;
  private static final int END = -1;

  private final Store store;
  private final Set<Page> changed = new LinkedHashSet<>();

  private record Page(Run run, int number) {}

  public ProgressPages(Store store) {
    this.store = store;
  }

  public void changed(Run run, int task) {
    changed.add(new Page(run, task / TASKS));
  }

  /** Writes the pages that have changed. */
  public void save() {
    changed.forEach(this::save);
    changed.clear();
  }

  public List<Progress> load(RunHeader header) {
    // A run may be retried in the step that ended it.
    save();
    List<Progress> stored = new ArrayList<>();
    store.forEach(
        Keys.progressPages(header.serial),
        (key, value) -> {
          Decoder in = new Decoder(value);
          for (int place = in.integer(); place != END; place = in.integer()) {
            stored.add(Progress.decode(Keys.index(key) * TASKS + place, in, header));
          }
        });
    return stored;
  }

  private void save(Page page) {
    Run run = page.run;
    int first = page.number * TASKS;
    int places = Math.min(TASKS, run.definition.size() - first);
    Encoder out = new Encoder(TASKS * USUAL_TASK_BYTES);
    for (int place = 0; place < places; place++) {
      Progress progress = run.progressIfAny(first + place);
      if (progress != null) {
        progress.encode(out.number(place), run.header);
      }
    }
    store.put(Keys.progressPage(run.header.serial, page.number), out.number(END).finish());
  }
}

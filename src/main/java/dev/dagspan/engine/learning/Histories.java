package dev.dagspan.engine.learning;

import dev.dagspan.engine.definition.Definition;
import dev.dagspan.engine.store.Chunks;
import dev.dagspan.engine.store.Decoder;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.engine.store.Keys;
import dev.dagspan.engine.store.Store;
import dev.dagspan.protocol.Limits;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The stored histories of one namespace. When they are too many, the longest unused goes. */
public final class Histories {
  private final String namespace;
  private final Store store;

  /** The workflow names that have a history, the longest unused first. */
  private final Set<String> names = new LinkedHashSet<>();

  public Histories(String namespace, Store store) {
    this.namespace = namespace;
    this.store = store;
    record Use(String name, long time) {}
    List<Use> uses = new ArrayList<>();
    store.forEach(
        Keys.historyUses(namespace),
        (key, value) -> {
          Decoder in = new Decoder(value);
          uses.add(new Use(in.text(), in.number()));
        });
    uses.sort(Comparator.comparingLong(Use::time));
    uses.forEach(use -> names.add(use.name()));
  }

  public History of(@Nullable String name) {
    return name != null && names.contains(name)
        ? History.decode(Chunks.read(store, Keys.history(namespace, name)))
        : History.EMPTY;
  }

  /**
   * Adds what a run's tasks took to the history of its name, if it has one.
   *
   * @param observedMicros {@link Definition#NONE} for a task that says nothing
   */
  public void learn(Definition definition, long[] observedMicros, long now) {
    String name = definition.options().name();
    if (name == null
        || Arrays.stream(observedMicros).allMatch(micros -> micros == Definition.NONE)) {
      return;
    }
    byte[] history = of(name).with(definition, observedMicros).encode();
    Chunks.write(store, Keys.history(namespace, name), history);
    Chunks.deleteFrom(store, Keys.history(namespace, name), Chunks.count(history));
    store.put(Keys.historyUse(namespace, name), new Encoder().text(name).number(now).finish());
    names.remove(name);
    names.add(name);
    if (names.size() > Limits.LEARNED_WORKFLOWS) {
      String oldest = names.iterator().next();
      names.remove(oldest);
      store.delete(Keys.historyUse(namespace, oldest));
      Chunks.deleteFrom(store, Keys.history(namespace, oldest), 0);
    }
  }
}

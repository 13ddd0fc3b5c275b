package dev.dagspan.engine.state;

import static java.util.Objects.requireNonNull;

import dev.dagspan.engine.learning.Histories;
import dev.dagspan.engine.store.Store;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;

/** Pools, and the runs that share them. It exists from its first pool on. */
public final class Namespace {
  public final String name;
  public final Map<String, Pool> pools = new TreeMap<>();

  /** The accepted runs that have not ended, by id. */
  public final Map<String, Run> runs = new LinkedHashMap<>();

  public final Histories histories;

  /** The runs that have not ended, with those that are being planned. */
  public int activeRuns;

  public long activeTasks;

  public Namespace(String name, Store store) {
    this.name = name;
    this.histories = new Histories(name, store);
  }

  /** A pool that a run was admitted with. Such a pool is never removed. */
  public Pool pool(String pool) {
    return requireNonNull(pools.get(pool), pool);
  }
}

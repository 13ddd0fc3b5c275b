package dev.dagspan.dashboard.feed;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Topics;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** The latest summary of each run, within a budget of bytes. The oldest ended runs go first. */
public final class RunIndex {
  private static final int ENTRY_OVERHEAD_BYTES = 500;
  private static final int MOST_RECALLED = 32;

  /** A run's place in the list, which starts with the newest. */
  public record Position(Instant acceptedAt, String key) implements Comparable<Position> {
    private static final Comparator<Position> ORDER =
        Comparator.comparing(Position::acceptedAt).reversed().thenComparing(Position::key);

    @Override
    public int compareTo(Position other) {
      return ORDER.compare(this, other);
    }
  }

  /**
   * Which runs to list. Null and the empty set allow all.
   *
   * @param search a part of the name or the id, in any case
   */
  public record Filter(
      @Nullable String namespace,
      @Nullable String name,
      @Nullable String search,
      Set<RunState> states) {}

  /**
   * One page of the list.
   *
   * @param next the position to go on after, if more follow
   * @param counts the runs in each state that meet the rest of the filter
   */
  public record Page(
      List<RunSummary> runs,
      @Nullable Position next,
      Map<RunState, Integer> counts,
      SortedSet<String> namespaces) {}

  /** A summary as JSON, which is smaller than its objects, and the fields that filters need. */
  private static final class Entry {
    final Position position;
    final String namespace;
    final String name;
    final String searchable;
    final RunState state;
    final byte[] json;

    Entry(RunSummary run, byte[] json) {
      this.position = new Position(run.acceptedAt(), Topics.key(run.namespace(), run.run()));
      this.namespace = run.namespace();
      this.name = run.name();
      this.searchable = (run.name() + "\n" + run.run()).toLowerCase(Locale.ROOT);
      this.state = run.state();
      this.json = json;
    }

    int bytes() {
      return json.length + 4 * searchable.length() + ENTRY_OVERHEAD_BYTES;
    }

    RunSummary summary() {
      return Json.read(json, RunSummary.class);
    }
  }

  private final long budgetBytes;
  private final Map<String, Entry> byKey = new HashMap<>();
  private final NavigableMap<Position, Entry> newestFirst = new TreeMap<>();
  private final NavigableSet<Position> ended = new TreeSet<>();
  private final Map<String, RunSummary> recalled = new LinkedHashMap<>();
  private long bytes;
  private boolean hasForgotten;

  public RunIndex(long budgetBytes) {
    this.budgetBytes = budgetBytes;
  }

  /** Takes a record of the runs topic. One without a value removes its run. */
  public void read(ConsumerRecord<byte[], byte[]> record) {
    byte[] json = record.value();
    if (json != null) {
      put(new Entry(Messages.whole(Json.read(json, RunSummary.class)), json));
    } else if (record.key() != null) {
      remove(new String(record.key(), UTF_8));
    }
  }

  private synchronized void put(Entry entry) {
    remove(entry.position.key());
    byKey.put(entry.position.key(), entry);
    newestFirst.put(entry.position, entry);
    if (entry.state.hasEnded()) {
      ended.add(entry.position);
    }
    bytes += entry.bytes();
    while (bytes > budgetBytes) {
      remove((ended.isEmpty() ? newestFirst.lastKey() : ended.last()).key());
      hasForgotten = true;
    }
    notifyAll();
  }

  private synchronized void remove(String key) {
    recalled.remove(key);
    Entry entry = byKey.remove(key);
    if (entry != null) {
      newestFirst.remove(entry.position);
      ended.remove(entry.position);
      bytes -= entry.bytes();
    }
  }

  public synchronized Optional<RunSummary> find(String namespace, String run) {
    String key = Topics.key(namespace, run);
    Entry entry = byKey.get(key);
    return Optional.ofNullable(entry == null ? recalled.get(key) : entry.summary());
  }

  /** Keeps at hand a run that did not fit, since someone is looking at it. */
  public synchronized void recall(RunSummary run) {
    String key = Topics.key(run.namespace(), run.run());
    if (run.state().hasEnded() && !byKey.containsKey(key)) {
      recalled.put(key, run);
      if (recalled.size() > MOST_RECALLED) {
        recalled.remove(recalled.keySet().iterator().next());
      }
    }
  }

  /** Whether the topic may hold runs that did not fit. */
  public synchronized boolean hasForgotten() {
    return hasForgotten;
  }

  /** Waits for the run to be known and to meet the condition, at most this long. */
  public synchronized void await(
      String namespace, String run, Predicate<RunSummary> condition, Duration patience)
      throws InterruptedException {
    long deadline = System.nanoTime() + patience.toNanos();
    while (find(namespace, run).filter(condition).isEmpty() && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
  }

  public Page list(Filter filter, @Nullable Position after, int limit) {
    String search = filter.search() == null ? "" : filter.search().toLowerCase(Locale.ROOT);
    List<Entry> listed = new ArrayList<>();
    Map<RunState, Integer> counts = new EnumMap<>(RunState.class);
    SortedSet<String> namespaces = new TreeSet<>();
    Position next = null;
    for (Entry entry : entries()) {
      namespaces.add(entry.namespace);
      if (!allows(filter.namespace(), entry.namespace)
          || !allows(filter.name(), entry.name)
          || !entry.searchable.contains(search)) {
        continue;
      }
      counts.merge(entry.state, 1, Integer::sum);
      if ((filter.states().isEmpty() || filter.states().contains(entry.state))
          && (after == null || entry.position.compareTo(after) > 0)) {
        if (listed.size() < limit) {
          listed.add(entry);
        } else {
          next = listed.get(limit - 1).position;
        }
      }
    }
    return new Page(listed.stream().map(Entry::summary).toList(), next, counts, namespaces);
  }

  /** For each namespace that has runs, how many are in each state. */
  public Map<String, Map<RunState, Integer>> counts() {
    Map<String, Map<RunState, Integer>> counts = new TreeMap<>();
    for (Entry entry : entries()) {
      counts
          .computeIfAbsent(entry.namespace, namespace -> new EnumMap<>(RunState.class))
          .merge(entry.state, 1, Integer::sum);
    }
    return counts;
  }

  private synchronized List<Entry> entries() {
    return new ArrayList<>(newestFirst.values());
  }

  private static boolean allows(@Nullable String wanted, String actual) {
    return wanted == null || wanted.equals(actual);
  }
}

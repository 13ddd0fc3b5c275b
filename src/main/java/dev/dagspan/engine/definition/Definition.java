package dev.dagspan.engine.definition;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.core.graph.Dag;
import dev.dagspan.engine.store.Decoder;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.Workflow;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A valid workflow as arrays, in which a task is its place in the definition. It never changes, so
 * any thread may read it.
 */
public final class Definition {
  /** Stands for a length of time that was not given. */
  public static final long NONE = -1;

  private final RunOptions options;
  private final List<String> pools;
  private final List<String> kinds;
  private final List<TaskPolicy> policies;
  private final Columns columns;
  private final Dag dag;
  private final int paramsBytes;

  /** One array for each field of the tasks. */
  private static final class Columns {
    final String[] id;
    final long[] duration;
    final int[] kind;
    final int[] policy;
    final @Nullable String[] command;
    final byte[] @Nullable [] payload;

    Columns(int size) {
      id = new String[size];
      duration = new long[size];
      kind = new int[size];
      policy = new int[size];
      command = new String[size];
      payload = new byte[size][];
    }
  }

  private Definition(
      RunOptions options,
      List<String> pools,
      List<String> kinds,
      List<TaskPolicy> policies,
      Columns columns,
      Dag dag) {
    this.options = options;
    this.pools = pools;
    this.kinds = kinds;
    this.policies = policies;
    this.columns = columns;
    this.dag = dag;
    this.paramsBytes = options.params().isEmpty() ? 0 : Json.write(options.params()).length;
  }

  /**
   * Compiles a workflow that has been validated.
   *
   * @param fallbackId names the run if the workflow does not
   */
  public static Definition of(Workflow workflow, String fallbackId) {
    List<Task> tasks = workflow.tasks();
    Columns columns = new Columns(tasks.size());
    Map<String, Integer> pools = new LinkedHashMap<>();
    Map<String, Integer> kinds = new LinkedHashMap<>();
    Map<TaskPolicy, Integer> policies = new LinkedHashMap<>();
    for (int t = 0; t < tasks.size(); t++) {
      Task task = tasks.get(t);
      int pool = number(pools, workflow.poolOf(task));
      columns.id[t] = task.id();
      columns.duration[t] = micros(task.duration());
      columns.kind[t] = number(kinds, task.kind() != null ? task.kind() : withoutDigits(task.id()));
      columns.policy[t] = number(policies, TaskPolicy.of(workflow, task, pool));
      columns.command[t] = task.command();
      columns.payload[t] = task.payload() == null ? null : Json.write(task.payload());
    }
    return new Definition(
        RunOptions.of(workflow, fallbackId),
        List.copyOf(pools.keySet()),
        List.copyOf(kinds.keySet()),
        List.copyOf(policies.keySet()),
        columns,
        link(tasks));
  }

  public RunOptions options() {
    return options;
  }

  public Dag dag() {
    return dag;
  }

  public int size() {
    return columns.id.length;
  }

  /** Tasks and edges together: what a pass over the graph costs. */
  public long weight() {
    return (long) size() + dag.edgeCount();
  }

  /** The pools that the tasks run on. */
  public List<String> pools() {
    return pools;
  }

  /** The kinds of the tasks. */
  public List<String> kinds() {
    return kinds;
  }

  public String id(int task) {
    return columns.id[task];
  }

  /** The duration that the author gave, or {@link #NONE}. */
  public long typedMicros(int task) {
    return columns.duration[task];
  }

  /** An index into {@link #kinds}. */
  public int kind(int task) {
    return columns.kind[task];
  }

  public TaskPolicy policy(int task) {
    return policies.get(columns.policy[task]);
  }

  public @Nullable String command(int task) {
    return columns.command[task];
  }

  public @Nullable JsonNode payload(int task) {
    byte[] json = columns.payload[task];
    return json == null ? null : Json.read(json, JsonNode.class);
  }

  /** The bytes of command, payload and parameters that a task's dispatch carries. */
  public int dispatchBytes(int task) {
    String command = columns.command[task];
    byte[] payload = columns.payload[task];
    return paramsBytes
        + (command == null ? 0 : Json.write(command).length)
        + (payload == null ? 0 : payload.length);
  }

  public byte[] encode() {
    Encoder out = new Encoder();
    options.encode(out);
    out.number(pools.size());
    pools.forEach(out::text);
    out.number(kinds.size());
    kinds.forEach(out::text);
    out.number(policies.size());
    policies.forEach(policy -> policy.encode(out));
    out.number(size()).number(dag.edgeCount());
    for (int t = 0; t < size(); t++) {
      out.text(columns.id[t]).number(columns.duration[t]).number(columns.kind[t]);
      out.number(columns.policy[t]).text(columns.command[t]).bytes(columns.payload[t]);
      out.number(dag.inDegree(t));
      for (int i = 0; i < dag.inDegree(t); i++) {
        // Dependencies tend to be defined nearby, so the distance is the shorter number.
        out.number(t - dag.predecessor(t, i));
      }
    }
    return out.finish();
  }

  public static Definition decode(byte[] encoded) {
    Decoder in = new Decoder(encoded);
    RunOptions options = RunOptions.decode(in);
    List<String> pools = decodeList(in, Decoder::text);
    List<String> kinds = decodeList(in, Decoder::text);
    List<TaskPolicy> policies = decodeList(in, TaskPolicy::decode);
    int size = in.integer();
    Columns columns = new Columns(size);
    int[] offsets = new int[size + 1];
    int[] predecessors = new int[in.integer()];
    for (int t = 0; t < size; t++) {
      columns.id[t] = in.text();
      columns.duration[t] = in.number();
      columns.kind[t] = in.integer();
      columns.policy[t] = in.integer();
      columns.command[t] = in.optionalText();
      columns.payload[t] = in.optionalBytes();
      offsets[t + 1] = offsets[t] + in.integer();
      for (int edge = offsets[t]; edge < offsets[t + 1]; edge++) {
        predecessors[edge] = t - in.integer();
      }
    }
    Dag dag = Dag.fromPredecessors(offsets, predecessors);
    return new Definition(options, pools, kinds, policies, columns, dag);
  }

  static long micros(@Nullable Duration length) {
    return length == null ? NONE : Durations.micros(length);
  }

  private static Dag link(List<Task> tasks) {
    Map<String, Integer> indexOfId = new HashMap<>(2 * tasks.size());
    int[] offsets = new int[tasks.size() + 1];
    for (int t = 0; t < tasks.size(); t++) {
      indexOfId.put(tasks.get(t).id(), t);
      offsets[t + 1] = offsets[t] + tasks.get(t).dependsOn().size();
    }
    int[] predecessors = new int[offsets[tasks.size()]];
    int edge = 0;
    for (Task task : tasks) {
      for (String dependency : task.dependsOn()) {
        predecessors[edge++] = requireNonNull(indexOfId.get(dependency), dependency);
      }
    }
    return Dag.fromPredecessors(offsets, predecessors);
  }

  private static <T> int number(Map<T, Integer> numbers, T value) {
    return numbers.computeIfAbsent(value, unused -> numbers.size());
  }

  private static String withoutDigits(String id) {
    StringBuilder kind = new StringBuilder(id.length());
    for (int i = 0; i < id.length(); i++) {
      if (!Character.isDigit(id.charAt(i))) {
        kind.append(id.charAt(i));
      }
    }
    return kind.toString();
  }

  private static <T> List<T> decodeList(Decoder in, Function<Decoder, T> element) {
    List<T> list = new ArrayList<>();
    for (int left = in.integer(); left > 0; left--) {
      list.add(element.apply(in));
    }
    return List.copyOf(list);
  }
}

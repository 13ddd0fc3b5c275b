package dev.dagspan.protocol;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonInclude.Include;
import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A DAG of tasks, as its author wrote it: what was left out is null. It is checked when it is read
 * from a file or published, not when it is built.
 *
 * <pre>{@code
 * Workflow nightly = Workflow.builder().name("nightly")
 *     .task(Task.builder("extract").duration(Duration.ofSeconds(40)))
 *     .task(Task.builder("load").dependsOn("extract").retries(2))
 *     .build();
 * }</pre>
 *
 * @param id names the run; publishing it again starts nothing new. Default: a fresh one
 * @param name shared by the runs of one workflow, which share lanes fairly with other names and
 *     learn durations from each other
 * @param k the most tasks in flight at once. Default: as many as its pools have lanes
 * @param price a price's name or a weighted mix. Default: {@code auto}
 * @param seed for the price {@code random}. Default: 0
 * @param priority a higher one gets free lanes first. Default: 0
 * @param timeout fails the run this long after its acceptance
 * @param failFast fails the run at its first failed task. Default: false
 * @param reprice whether what a run reveals may reorder its remaining tasks. Default: true for the
 *     price {@code auto} in eager mode
 * @param params data for every task
 */
public record Workflow(
    @Nullable String id,
    @Nullable String name,
    @Nullable String namespace,
    @Nullable Integer k,
    @Nullable Mode mode,
    @Nullable String price,
    @Nullable Long seed,
    @Nullable Integer priority,
    @Nullable Duration timeout,
    @Nullable Boolean failFast,
    @Nullable Boolean reprice,
    @JsonInclude(Include.NON_EMPTY) Map<String, JsonNode> params,
    @Nullable Defaults defaults,
    List<Task> tasks) {

  /** What holds for each task that does not say otherwise. See {@link Task}. */
  public record Defaults(
      @Nullable String pool,
      @Nullable Integer retries,
      @Nullable Duration backoff,
      @Nullable Duration maxBackoff,
      @Nullable Duration timeout) {}

  public Workflow {
    params = Collections.unmodifiableMap(new LinkedHashMap<>(params));
    tasks = List.copyOf(tasks);
  }

  public static Builder builder() {
    return new Builder();
  }

  /** A builder that starts from this workflow. */
  public Builder toBuilder() {
    Builder builder = new Builder();
    builder.params.putAll(params);
    return builder
        .id(id)
        .name(name)
        .namespace(namespace)
        .k(k)
        .mode(mode)
        .price(price)
        .seed(seed)
        .priority(priority)
        .timeout(timeout)
        .failFast(failFast)
        .reprice(reprice)
        .defaults(defaults)
        .tasks(tasks);
  }

  /** The namespace that this workflow runs in. */
  public String namespaceOrDefault() {
    return namespace == null ? Names.DEFAULT : namespace;
  }

  /** The pool that one of this workflow's tasks runs on. */
  public String poolOf(Task task) {
    if (task.pool() != null) {
      return task.pool();
    }
    return defaults != null && defaults.pool() != null ? defaults.pool() : Names.DEFAULT;
  }

  /** Collects a workflow's fields. Null leaves a field out. */
  public static final class Builder {
    private final Map<String, JsonNode> params = new LinkedHashMap<>();
    private final List<Task> tasks = new ArrayList<>();
    private @Nullable String id;
    private @Nullable String name;
    private @Nullable String namespace;
    private @Nullable Integer k;
    private @Nullable Mode mode;
    private @Nullable String price;
    private @Nullable Long seed;
    private @Nullable Integer priority;
    private @Nullable Duration timeout;
    private @Nullable Boolean failFast;
    private @Nullable Boolean reprice;
    private @Nullable Defaults defaults;

    private Builder() {}

    public Builder id(@Nullable String id) {
      this.id = id;
      return this;
    }

    public Builder name(@Nullable String name) {
      this.name = name;
      return this;
    }

    public Builder namespace(@Nullable String namespace) {
      this.namespace = namespace;
      return this;
    }

    public Builder k(@Nullable Integer k) {
      this.k = k;
      return this;
    }

    public Builder mode(@Nullable Mode mode) {
      this.mode = mode;
      return this;
    }

    public Builder price(@Nullable String price) {
      this.price = price;
      return this;
    }

    public Builder seed(@Nullable Long seed) {
      this.seed = seed;
      return this;
    }

    public Builder priority(@Nullable Integer priority) {
      this.priority = priority;
      return this;
    }

    public Builder timeout(@Nullable Duration timeout) {
      this.timeout = timeout;
      return this;
    }

    public Builder failFast(@Nullable Boolean failFast) {
      this.failFast = failFast;
      return this;
    }

    public Builder reprice(@Nullable Boolean reprice) {
      this.reprice = reprice;
      return this;
    }

    public Builder defaults(@Nullable Defaults defaults) {
      this.defaults = defaults;
      return this;
    }

    /** Sets a parameter to a JSON node, or to anything that Jackson can write. */
    public Builder param(String name, @Nullable Object value) {
      params.put(name, Json.tree(value));
      return this;
    }

    public Builder task(Task task) {
      tasks.add(task);
      return this;
    }

    public Builder task(Task.Builder task) {
      return task(task.build());
    }

    /** Replaces the tasks. */
    public Builder tasks(Collection<Task> replacement) {
      tasks.clear();
      tasks.addAll(replacement);
      return this;
    }

    public Workflow build() {
      return new Workflow(
          id, name, namespace, k, mode, price, seed, priority, timeout, failFast, reprice, params,
          defaults, tasks);
    }
  }
}

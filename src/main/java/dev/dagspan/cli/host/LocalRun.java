package dev.dagspan.cli.host;

import dev.dagspan.cli.UsageException;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.Names;
import dev.dagspan.protocol.Workflow;
import java.io.File;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A workflow as {@code run} submits it, with the pools to declare for it. */
record LocalRun(String id, Workflow workflow, List<PoolSize> pools) {

  static LocalRun of(Workflow workflow, String file, List<String> poolOptions) {
    String id = workflow.id() == null ? idFor(workflow, file) : workflow.id();
    return new LocalRun(id, workflow.toBuilder().id(id).build(), poolsOf(workflow, poolOptions));
  }

  boolean hasCommands() {
    return workflow.tasks().stream().anyMatch(task -> task.command() != null);
  }

  /** The run is alone in its installation, so its id need not be unique. */
  private static String idFor(Workflow workflow, String file) {
    if (workflow.name() != null) {
      return workflow.name();
    }
    String stem = new File(file).getName().replaceFirst("\\.[^.]*$", "");
    return file.equals("-") || Names.idProblem(stem).isPresent() ? "run" : stem;
  }

  private static List<PoolSize> poolsOf(Workflow workflow, List<String> options) {
    String namespace = workflow.namespaceOrDefault();
    int lanes =
        workflow.k() == null ? PoolSize.DEFAULT_LANES : Math.min(workflow.k(), Limits.LANES);
    Map<String, PoolSize> pools = new LinkedHashMap<>();
    workflow.tasks().stream()
        .map(workflow::poolOf)
        .forEach(pool -> pools.putIfAbsent(pool, new PoolSize(namespace, pool, lanes)));
    if (pools.size() > Limits.POOLS) {
      throw new UsageException("the workflow names more pools than the limit of " + Limits.POOLS);
    }
    for (PoolSize size : PoolSize.parseAll(options, namespace)) {
      String option = "--pool " + size.pool() + "=" + size.lanes();
      if (!size.namespace().equals(namespace) || !pools.containsKey(size.pool())) {
        throw new UsageException(
            option + ": no task runs on that pool; they use " + String.join(", ", pools.keySet()));
      }
      if (size.lanes() == 0) {
        throw new UsageException(option + ": with no lane, the run would never end");
      }
      pools.put(size.pool(), size);
    }
    return List.copyOf(pools.values());
  }
}

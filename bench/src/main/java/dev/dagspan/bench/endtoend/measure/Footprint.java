package dev.dagspan.bench.endtoend.measure;

import dev.dagspan.bench.endtoend.contestant.Dagspan;
import dev.dagspan.bench.endtoend.rig.Graph;
import dev.dagspan.bench.endtoend.rig.Results;
import dev.dagspan.bench.endtoend.rig.Work;
import dev.dagspan.transport.KafkaClients;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.LogDirDescription;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;

/** What dagspan uses of the machine for each task. */
public record Footprint(Dagspan dagspan, int repeats, Results results) {

  public void perTask() throws ExecutionException, InterruptedException {
    try (Admin admin = new KafkaClients(dagspan.connection()).admin()) {
      perTask("a task of a wide run: ", () -> Work.of(Graph.wide(100_000)), admin);
      perTask("a task of a small run: ", Race::smallRunsWork, admin);
    }
  }

  private void perTask(String prefix, Supplier<Work> supplier, Admin admin)
      throws ExecutionException, InterruptedException {
    Map<String, List<Double>> figures = new LinkedHashMap<>();
    for (int i = 0; i < repeats; i++) {
      Work work = supplier.get();
      Map<String, Double> before = counters(admin);
      dagspan.run(work);
      counters(admin)
          .forEach(
              (name, count) ->
                  figures
                      .computeIfAbsent(name, absent -> new ArrayList<>())
                      .add((count - before.getOrDefault(name, 0.0)) / work.tasks()));
    }
    figures.forEach((name, values) -> results.put(prefix + name, Dagspan.NAME, values));
  }

  /** Records and bytes are those of all of dagspan's topics, with the transactions' markers. */
  private Map<String, Double> counters(Admin admin)
      throws ExecutionException, InterruptedException {
    List<Integer> brokers = admin.describeCluster().nodes().get().stream().map(Node::id).toList();
    Map<TopicPartition, Long> sizes = new HashMap<>();
    for (var folders : admin.describeLogDirs(brokers).allDescriptions().get().values()) {
      for (LogDirDescription folder : folders.values()) {
        folder.replicaInfos().forEach((partition, log) -> sizes.put(partition, log.size()));
      }
    }
    sizes.keySet().removeIf(partition -> partition.topic().startsWith("__"));
    Map<TopicPartition, OffsetSpec> ends = new HashMap<>();
    sizes.keySet().forEach(partition -> ends.put(partition, OffsetSpec.latest()));

    Map<String, Double> counters = new LinkedHashMap<>();
    counters.put("server CPU, µs", dagspan.server().cpuSeconds() * 1e6);
    counters.put("worker CPU, µs", dagspan.worker().cpuSeconds() * 1e6);
    counters.put(
        "records",
        admin.listOffsets(ends).all().get().values().stream().mapToDouble(e -> e.offset()).sum());
    counters.put("bytes", sizes.values().stream().mapToDouble(size -> size).sum());
    return counters;
  }
}

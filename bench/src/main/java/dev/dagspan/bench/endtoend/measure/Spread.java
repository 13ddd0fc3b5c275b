package dev.dagspan.bench.endtoend.measure;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dagspan.bench.endtoend.contestant.Broker;
import dev.dagspan.bench.endtoend.contestant.Dagspan;
import dev.dagspan.bench.endtoend.rig.Graph;
import dev.dagspan.bench.endtoend.rig.Results;
import dev.dagspan.bench.endtoend.rig.Stage;
import dev.dagspan.bench.endtoend.rig.Work;
import dev.dagspan.client.DagspanClient;
import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Names;
import dev.dagspan.protocol.Report;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.streams.cluster.InternalNames;
import dev.dagspan.transport.KafkaClients;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;

/** Gives several servers one run in each of many namespaces, and counts which server had which. */
public record Spread(Stage stage, Path launcher, Results results) {
  private static final int SERVERS = 3;
  private static final int PARTITIONS = 12;
  private static final int NAMESPACES = 300;

  public void measure() throws ExecutionException, InterruptedException {
    Connection connection = Connection.to(Broker.start(stage));
    KafkaClients kafka = new KafkaClients(connection);
    try (Admin admin = kafka.admin();
        DagspanClient client = DagspanClient.connect(connection, Duration.ofMinutes(2))) {
      startServers(connection, admin);
      List<String> namespaces = IntStream.range(0, NAMESPACES).mapToObj(i -> "team-" + i).toList();
      namespaces.forEach(namespace -> client.setPool(namespace, Names.DEFAULT, 1));
      Workflow workflow = Dagspan.workflows(Work.of(Graph.chain(1)), Names.DEFAULT).get(0);
      List<CompletableFuture<RunSummary>> endings =
          namespaces.stream()
              .map(
                  namespace ->
                      client.submitAsync(workflow.toBuilder().namespace(namespace).build()))
              .map(accepted -> accepted.thenCompose(client::awaitAsync))
              .toList();
      List<TopicPartition> reportedOn = work(kafka, namespaces);
      if (!endings.stream().allMatch(ending -> ending.join().state() == RunState.SUCCEEDED)) {
        throw new IllegalStateException("a namespace's run did not succeed");
      }
      List<Double> counts = new ArrayList<>();
      for (List<TopicPartition> share : shares(connection, admin)) {
        counts.add((double) reportedOn.stream().filter(share::contains).count());
      }
      String name = "%d namespaces on %d servers: each server's";
      results.put(name.formatted(NAMESPACES, SERVERS), Dagspan.NAME, counts);
    }
  }

  private void startServers(Connection connection, Admin admin) {
    for (int i = 1; i <= SERVERS; i++) {
      int httpPort = Stage.freePort();
      int started = i;
      ProcessBuilder command =
          Dagspan.serverCommand(
              launcher,
              stage.path("server-" + i),
              httpPort,
              "--bootstrap-server=" + connection.bootstrapServers(),
              "--partitions=" + PARTITIONS,
              "--dispatch-partitions=1");
      stage
          .start("dagspan-server", command)
          .awaitUntil(
              () ->
                  Dagspan.isHealthy(httpPort)
                      && shares(connection, admin).stream()
                          .allMatch(share -> share.size() == PARTITIONS / started));
    }
  }

  /** The partitions of the completions that each server reads. */
  private static List<List<TopicPartition>> shares(Connection connection, Admin admin) {
    String group = new InternalNames(connection.topics()).schedulerGroup();
    var described = admin.describeConsumerGroups(List.of(group)).describedGroups().get(group);
    return described.toCompletionStage().toCompletableFuture().join().members().stream()
        .map(MemberDescription::assignment)
        .map(
            assignment ->
                assignment.topicPartitions().stream()
                    .filter(
                        partition -> partition.topic().equals(connection.topics().completions()))
                    .toList())
        .toList();
  }

  /** Stands in for the workers of all namespaces, and tells where each report went. */
  private static List<TopicPartition> work(KafkaClients kafka, List<String> namespaces)
      throws ExecutionException, InterruptedException {
    List<TopicPartition> reportedOn = new ArrayList<>();
    try (var consumer = kafka.consumer(Map.of());
        var producer = kafka.producer(Map.of())) {
      consumer.assign(
          namespaces.stream()
              .map(name -> new TopicPartition(kafka.topics().dispatch(name, Names.DEFAULT), 0))
              .toList());
      while (reportedOn.size() < namespaces.size()) {
        for (var record : consumer.poll(Duration.ofSeconds(1))) {
          Dispatch dispatch = Json.read(record.value(), Dispatch.class);
          Future<RecordMetadata> sent =
              producer.send(
                  new ProducerRecord<>(
                      kafka.topics().completions(),
                      dispatch.namespace().getBytes(UTF_8),
                      Json.write(Report.of(dispatch, Report.Status.SUCCEEDED))));
          reportedOn.add(new TopicPartition(sent.get().topic(), sent.get().partition()));
        }
      }
    }
    return reportedOn;
  }
}

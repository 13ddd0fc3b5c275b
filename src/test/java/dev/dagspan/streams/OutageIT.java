package dev.dagspan.streams;

import static dev.dagspan.streams.Wire.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.dagspan.embedded.EmbeddedKafka;
import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.support.Ports;
import dev.dagspan.worker.Outcome;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(240)
class OutageIT {
  /** What a file that is shared with other Kafka programs may hold. */
  private static final Map<String, String> FOREIGN_SETTINGS =
      Map.of(
          "acks", "1",
          "auto.offset.reset", "latest",
          "client.id", "shared",
          "default.api.timeout.ms", "20000",
          "group.id", "shared",
          "group.protocol", "consumer");

  @Test
  void isSchedulingIsFalseWhileKafkaIsAwayAndTrueAgainAfter(@TempDir Path folder) {
    EmbeddedKafka.Builder broker =
        EmbeddedKafka.builder().dataDir(folder.resolve("kafka")).port(Ports.free());
    EmbeddedKafka kafka = broker.start();
    Connection connection = Connection.to(kafka.bootstrapServers()).withKafka(FOREIGN_SETTINGS);
    try (Instances site = new Instances(connection, folder)) {
      Scheduler scheduler = site.start("one");

      kafka.close();
      await().atMost(PATIENCE).until(() -> !scheduler.isScheduling());
      kafka = broker.start();
      scheduler.awaitScheduling(PATIENCE);

      site.client.setPool("default", "default", 1);
      site.work("default", "default", dispatch -> Outcome.succeeded());
      Workflow workflow = Workflow.builder().task(Task.builder("a")).build();
      assertThat(site.client.await(site.client.submit(workflow)).state())
          .isEqualTo(RunState.SUCCEEDED);
    } finally {
      kafka.close();
    }
  }
}

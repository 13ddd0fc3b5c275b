package dev.dagspan.embedded;

import java.io.IOException;
import org.apache.kafka.common.utils.Utils;

/**
 * One node of an external cluster, as a process: Kafka with KAFKA-20734 mended, as the docs ask of
 * a user's cluster. Argument: its settings file.
 */
public final class ClusterNode {
  private ClusterNode() {}

  public static void main(String[] arguments) throws IOException {
    KafkaNode node = new KafkaNode(Utils.loadProps(arguments[0]));
    node.startController();
    node.startBroker();
  }
}

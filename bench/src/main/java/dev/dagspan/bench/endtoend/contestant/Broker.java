package dev.dagspan.bench.endtoend.contestant;

import dev.dagspan.bench.endtoend.rig.Stage;
import dev.dagspan.embedded.EmbeddedKafka;
import java.io.IOException;
import java.nio.file.Path;

/** dagspan's embedded broker alone in a process. Argument: its folder. It prints its address. */
public final class Broker {
  private Broker() {}

  public static String start(Stage stage) {
    return stage.start("broker", Broker.class, stage.path("broker").toString()).hear();
  }

  public static void main(String[] arguments) throws IOException {
    try (EmbeddedKafka kafka = EmbeddedKafka.builder().dataDir(Path.of(arguments[0])).start()) {
      System.out.println(kafka.bootstrapServers());
      System.in.readAllBytes();
    }
  }
}

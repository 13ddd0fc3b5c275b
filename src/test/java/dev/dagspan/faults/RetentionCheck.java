package dev.dagspan.faults;

import static java.util.Comparator.comparingLong;
import static org.awaitility.Awaitility.await;

import dev.dagspan.client.DagspanClient;
import dev.dagspan.embedded.Folders;
import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Names;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.support.CliProcess;
import dev.dagspan.support.TestKafka;
import dev.dagspan.transport.KafkaClients;
import dev.dagspan.worker.Outcome;
import dev.dagspan.worker.Worker;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksIterator;

/**
 * Shows that a server's store and heap return to their baseline after 100,000 runs have passed
 * their retention. The baseline is taken after 2,000, so that it has loaded all that it needs.
 */
public final class RetentionCheck {
  private static final int WARM_UP_RUNS = 2_000;
  private static final int RUNS = Integer.getInteger("dagspan.test.runs", 100_000);
  private static final int ACTIVE_RUNS = 2_000;

  /**
   * The heap is judged by objects: Kafka's pools keep a few large buffers once they needed them.
   */
  private static final int RUNS_PER_OBJECT_TOLERATED = 4;

  private static final Duration PATIENCE = Duration.ofMinutes(5);

  private static final String TOTAL = "total";
  private static final Pattern HISTOGRAM_ROW =
      Pattern.compile("(?::|Total) +(\\d+) +(\\d+) *(\\S*)");

  private record Usage(long objects, long bytes) {}

  private final Connection connection = TestKafka.connection();
  private final Semaphore room = new Semaphore(ACTIVE_RUNS);
  private final Path data;

  private RetentionCheck(Path data) {
    this.data = data;
  }

  public static void main(String[] args) throws Exception {
    Path data = Files.createTempDirectory("dagspan-retention-");
    boolean holds = false;
    try {
      holds = new RetentionCheck(data).holds();
    } catch (Exception | AssertionError e) {
      e.printStackTrace(System.out);
    }
    Folders.delete(data);
    System.exit(holds ? 0 : 1);
  }

  private boolean holds() throws Exception {
    try (CliProcess server = startServer()) {
      runAndForget("first", WARM_UP_RUNS);
      stop(server);
    }
    long keysBefore = storedKeys();
    Map<String, Usage> heapBefore;
    Map<String, Usage> heapAfter;
    try (CliProcess server = startServer()) {
      runAndForget("second", WARM_UP_RUNS);
      heapBefore = liveHeap(server);
      runAndForget("many", RUNS);
      heapAfter = liveHeap(server);
      stop(server);
    }
    long keysAfter = storedKeys();
    System.out.printf("keys in the store: %d before, %d after%n", keysBefore, keysAfter);
    printGrowth(heapBefore, heapAfter);
    long moreObjects = heapAfter.get(TOTAL).objects() - heapBefore.get(TOTAL).objects();
    return keysAfter == keysBefore && moreObjects < RUNS / RUNS_PER_OBJECT_TOLERATED;
  }

  private static void printGrowth(Map<String, Usage> before, Map<String, Usage> after) {
    Function<String, Usage> earlier = type -> before.getOrDefault(type, new Usage(0, 0));
    after.keySet().stream()
        .sorted(comparingLong(type -> earlier.apply(type).bytes() - after.get(type).bytes()))
        .limit(6)
        .forEach(
            type ->
                System.out.printf(
                    "live heap, %s: %s before, %s after%n",
                    type, earlier.apply(type), after.get(type)));
  }

  private CliProcess startServer() {
    CliProcess server =
        CliProcess.of(
                "server",
                "--retention=1s",
                "--pool=default=500",
                "--http-port=0",
                "--data-dir=" + data,
                "--prefix=" + connection.topics().prefix(),
                "--bootstrap-server=" + connection.bootstrapServers())
            .start();
    server.awaitErr("Scheduling");
    return server;
  }

  private static void stop(CliProcess server) {
    server.signal("TERM");
    server.awaitExit();
  }

  private void runAndForget(String batch, int runs) throws InterruptedException {
    try (Producer<byte[], byte[]> producer = new KafkaClients(connection).producer(Map.of());
        DagspanClient client = DagspanClient.connect(connection);
        Worker worker = Worker.builder(connection).start(dispatch -> work(dispatch.task()))) {
      worker.awaitReady(PATIENCE);
      Workflow.Builder pair =
          Workflow.builder()
              .name("pair")
              .task(Task.builder("a"))
              .task(Task.builder("b").dependsOn("a"));
      for (int run = 0; run < runs; run++) {
        acquire(1);
        byte[] json = Json.write(pair.id(batch + "-" + run).build());
        var unused = producer.send(new ProducerRecord<>(connection.topics().workflows(), json));
      }
      acquire(ACTIVE_RUNS);
      room.release(ACTIVE_RUNS);
      await().atMost(PATIENCE).until(() -> client.runs().isEmpty());
      // A trip through the scheduler, which lets it finish sweeping.
      client.setPool(Names.DEFAULT, Names.DEFAULT, 500);
    }
  }

  private Outcome work(String task) {
    if (task.equals("b")) {
      room.release();
    }
    return Outcome.succeeded(task);
  }

  private void acquire(int runs) throws InterruptedException {
    if (!room.tryAcquire(runs, PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
      throw new AssertionError("the runs do not end");
    }
  }

  /** By class, and in total. The histogram collects the garbage first. */
  private static Map<String, Usage> liveHeap(CliProcess server) {
    String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    String histogram =
        CliProcess.program(jcmd, String.valueOf(server.pid()), "GC.class_histogram").run().out();
    Map<String, Usage> heap = new HashMap<>();
    for (MatchResult row : HISTOGRAM_ROW.matcher(histogram).results().toList()) {
      Usage usage = new Usage(Long.parseLong(row.group(1)), Long.parseLong(row.group(2)));
      heap.putIfAbsent(row.group(3).isEmpty() ? TOTAL : row.group(3), usage);
    }
    return heap;
  }

  private long storedKeys() throws Exception {
    List<Path> stores;
    try (Stream<Path> files = Files.walk(data)) {
      stores = files.filter(file -> file.endsWith("CURRENT")).map(Path::getParent).toList();
    }
    long keys = 0;
    for (Path store : stores) {
      try (RocksDB rocks = RocksDB.openReadOnly(store.toString());
          RocksIterator entries = rocks.newIterator()) {
        for (entries.seekToFirst(); entries.isValid(); entries.next()) {
          keys++;
        }
      }
    }
    if (keys == 0) {
      throw new AssertionError("no store was found in " + data);
    }
    return keys;
  }
}

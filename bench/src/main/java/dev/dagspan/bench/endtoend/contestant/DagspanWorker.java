package dev.dagspan.bench.endtoend.contestant;

import dev.dagspan.bench.endtoend.rig.Journal;
import dev.dagspan.protocol.Connection;
import dev.dagspan.worker.Handler;
import dev.dagspan.worker.Outcome;
import dev.dagspan.worker.Worker;
import java.io.IOException;
import java.time.Duration;

/** dagspan's worker process. Arguments: the brokers, the pool, and whether it reads early. */
public final class DagspanWorker {
  private DagspanWorker() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Journal journal = new Journal();
    Handler sleeping = Handler.simulating(1);
    Handler handler =
        dispatch -> {
          long start = System.nanoTime();
          Outcome outcome =
              dispatch.duration() == null ? Outcome.succeeded() : sleeping.handle(dispatch);
          String id = dispatch.task();
          journal.note(dispatch.run(), Integer.parseInt(id, 1, id.length(), 10), start);
          return outcome;
        };
    try (Worker worker =
        Worker.builder(Connection.to(arguments[0]))
            .pool(arguments[1])
            .readEarly(Boolean.parseBoolean(arguments[2]))
            .start(handler)) {
      worker.awaitReady(Duration.ofMinutes(1));
      journal.serve();
    }
  }
}

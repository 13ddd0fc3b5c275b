package dev.dagspan.bench.endtoend.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;

/**
 * A worker process's own account of the tasks that it ran, which is how every engine is timed and
 * checked alike. Times are {@link System#nanoTime}: on Linux, one clock for all processes.
 */
public final class Journal {
  private static final String END = "end";

  /** One execution of a task. */
  public record Entry(String run, int task, long startNanos, long endNanos) {}

  private List<Entry> entries = new ArrayList<>();
  private int awaited = Integer.MAX_VALUE;

  /** Notes a task that ends now. */
  public void note(String run, int task, long startNanos) {
    Entry entry = new Entry(run, task, startNanos, System.nanoTime());
    synchronized (this) {
      entries.add(entry);
      if (entries.size() == awaited) {
        notifyAll();
      }
    }
  }

  /** Answers {@link #take} until the benchmark goes away. */
  public void serve() throws IOException, InterruptedException {
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    PrintWriter out = new PrintWriter(System.out, false, UTF_8);
    for (String line = in.readLine(); line != null; line = in.readLine()) {
      for (Entry e : drain(Integer.parseInt(line))) {
        out.println(e.run() + " " + e.task() + " " + e.startNanos() + " " + e.endNanos());
      }
      out.println(END);
      out.flush();
    }
  }

  /** Empties a worker's journal, once it holds at least so many entries. */
  public static List<Entry> take(Child worker, int atLeast) {
    worker.tell(String.valueOf(atLeast));
    return read(worker);
  }

  public static List<Entry> read(Child worker) {
    List<Entry> entries = new ArrayList<>();
    for (String line = worker.hear(); !line.equals(END); line = worker.hear()) {
      String[] words = line.split(" ", -1);
      entries.add(
          new Entry(
              words[0],
              Integer.parseInt(words[1]),
              Long.parseLong(words[2]),
              Long.parseLong(words[3])));
    }
    return entries;
  }

  private synchronized List<Entry> drain(int atLeast) throws InterruptedException {
    awaited = atLeast;
    while (entries.size() < atLeast) {
      wait();
    }
    awaited = Integer.MAX_VALUE;
    List<Entry> drained = entries;
    entries = new ArrayList<>();
    return drained;
  }
}

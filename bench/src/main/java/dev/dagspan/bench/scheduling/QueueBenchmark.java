package dev.dagspan.bench.scheduling;

import dev.dagspan.core.price.Ranks;
import dev.dagspan.core.schedule.ReadyQueue;
import java.util.SplittableRandom;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * A million ranks pass through a queue that holds {@link #ready} of them. They come nearly in
 * order, as they do in a run: each is up to that many places from its own.
 */
@State(Scope.Benchmark)
public class QueueBenchmark {
  static final int RANKS = 1_000_000;

  @Param({"16", "1000", "200000"})
  public int ready;

  private int[] ranks;

  @Setup
  public void shuffle() {
    SplittableRandom random = new SplittableRandom(1);
    long[] prices = new long[RANKS];
    for (int i = 0; i < RANKS; i++) {
      prices[i] = (long) random.nextInt(ready) - i;
    }
    ranks = Ranks.of(prices);
  }

  @Benchmark
  public long readyQueue() {
    ReadyQueue queue = new ReadyQueue(RANKS);
    long sum = 0;
    for (int rank : ranks) {
      queue.add(rank);
      if (queue.size() > ready) {
        sum += queue.poll();
      }
    }
    return sum;
  }

  /** On an array of primitives, which is the heap at its best. */
  @Benchmark
  public long binaryHeap() {
    int[] heap = new int[ready + 2];
    int size = 0;
    long sum = 0;
    for (int rank : ranks) {
      int hole = ++size;
      for (; hole > 1 && heap[hole / 2] > rank; hole /= 2) {
        heap[hole] = heap[hole / 2];
      }
      heap[hole] = rank;
      if (size > ready) {
        sum += heap[1];
        siftDown(heap, heap[size], --size);
      }
    }
    return sum;
  }

  private static void siftDown(int[] heap, int rank, int size) {
    int hole = 1;
    for (int child = 2; child <= size; child = 2 * hole) {
      if (child < size && heap[child + 1] < heap[child]) {
        child++;
      }
      if (rank < heap[child]) {
        break;
      }
      heap[hole] = heap[child];
      hole = child;
    }
    heap[hole] = rank;
  }
}

package dev.dagspan.core.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Random;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReadyQueueTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 63, 64, 65, 4_096, 4_097, 262_145})
  void itBehavesAsASortedSet(int capacity) {
    Random random = new Random(capacity);
    ReadyQueue queue = new ReadyQueue(capacity);
    TreeSet<Integer> expected = new TreeSet<>();
    for (int step = 0; step < 5_000; step++) {
      int rank = step % 50 == 0 ? capacity - 1 : random.nextInt(capacity);
      switch (step == 2_500 ? -1 : random.nextInt(5)) {
        case -1 -> {
          queue.clear();
          expected.clear();
        }
        case 0, 1 -> assertThat(queue.add(rank)).isEqualTo(expected.add(rank));
        case 2 -> assertThat(queue.remove(rank)).isEqualTo(expected.remove(rank));
        case 3 -> assertThat(queue.isEmpty() ? null : queue.poll()).isEqualTo(expected.pollFirst());
        default ->
            assertThat(queue.ceiling(rank + 1))
                .isEqualTo(Objects.requireNonNullElse(expected.higher(rank), Integer.MAX_VALUE));
      }
      assertThat(queue.size()).isEqualTo(expected.size());
    }
  }

  @Test
  void anEmptyQueueHasNoFirstAndTakesNoRankBeyondItsCapacity() {
    assertThatThrownBy(() -> new ReadyQueue(0).peek()).isInstanceOf(NoSuchElementException.class);
    assertThatThrownBy(() -> new ReadyQueue(3).add(3))
        .isInstanceOf(IndexOutOfBoundsException.class);
  }
}

package dev.dagspan.worker;

import static dev.dagspan.worker.TestDispatches.cancel;
import static dev.dagspan.worker.TestDispatches.dispatch;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.protocol.Dispatch;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class BacklogTest {
  private final Backlog backlog = new Backlog();
  private final List<Attempt> started = new ArrayList<>();

  @Test
  void nothingStartsBeforeTheEndThatWasFirstSeen() {
    add(dispatch("withdrawn", 0), 0);
    add(dispatch("kept", 1), 1);
    release(2, 1);
    assertThat(started).isEmpty();

    backlog.withdraw(cancel("withdrawn", 0), 2);
    release(3, 100);
    assertThat(started).extracting(attempt -> attempt.dispatch().task()).containsExactly("kept");
  }

  @Test
  void theOffsetStaysAtTheFirstAttemptThatTheSchedulerHasNotHeardOf() {
    add(dispatch("a", 0), 5);
    add(dispatch("b", 1), 6);
    assertThat(backlog.resumeOffset(8)).isEqualTo(5);

    release(8, 0);
    started.get(1).settle();
    assertThat(backlog.resumeOffset(8)).isEqualTo(5);

    started.get(0).settle();
    assertThat(backlog.resumeOffset(8)).isEqualTo(8);
  }

  @Test
  void theCancelOfAnEarlierRunWithTheSameIdWithdrawsNothing() {
    Dispatch earlier = cancel("a", 0);
    add(dispatch("a", 0), 9);

    backlog.withdraw(earlier, 4);

    assertThat(backlog.isHolding()).isTrue();
  }

  private void add(Dispatch dispatch, long offset) {
    backlog.add(new Attempt(dispatch, new TopicPartition("t", 0), offset));
  }

  private void release(long position, long lag) {
    backlog.release(
        position,
        lag,
        attempt -> {
          started.add(attempt);
          return attempt;
        });
  }
}

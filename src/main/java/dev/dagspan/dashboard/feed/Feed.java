package dev.dagspan.dashboard.feed;

import dev.dagspan.protocol.Connection;
import dev.dagspan.protocol.Topics;
import java.util.Map;

/** The runs and the pools, and the thread that rebuilds them and keeps them up to date. */
public record Feed(RunIndex runs, PoolBoard pools, TopicFollower follower) {

  /** A feed whose follower has yet to be started. */
  public static Feed of(Connection connection, long runBudgetBytes) {
    RunIndex runs = new RunIndex(runBudgetBytes);
    PoolBoard pools = new PoolBoard();
    Topics topics = connection.topics();
    Map<String, TopicFollower.Reader> readers =
        Map.of(topics.runs(), runs::read, topics.pools(), pools::read);
    return new Feed(runs, pools, TopicFollower.replaying(connection, readers));
  }
}

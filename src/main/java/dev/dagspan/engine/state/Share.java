package dev.dagspan.engine.state;

import java.util.Comparator;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The runs of one workflow name and priority in a pool. Lanes are shared fairly among these. */
final class Share {
  /** First in line: the highest priority, the fewest lanes held, the longest since its last. */
  static final Comparator<Share> TURN =
      (a, b) -> {
        if (a.key.priority != b.key.priority) {
          return Integer.compare(b.key.priority, a.key.priority);
        }
        if (a.held != b.held) {
          return Integer.compare(a.held, b.held);
        }
        return Long.compare(a.lastTurn, b.lastTurn);
      };

  record Key(int priority, @Nullable String name) {}

  final Key key;

  /** The claims that want a lane, the oldest run first. */
  final NavigableSet<Claim> line =
      new TreeSet<>(Comparator.comparingLong(claim -> claim.run.header.serial));

  int claims;
  int held;

  /** No two shares of a pool have the same. */
  long lastTurn;

  Share(Key key, long lastTurn) {
    this.key = key;
    this.lastTurn = lastTurn;
  }
}

package dev.dagspan.faults.check;

import static dev.dagspan.faults.check.Violation.Promise.WITHIN_LANES;

import dev.dagspan.faults.check.Transcript.Entry;
import java.util.HashMap;
import java.util.Map;

/**
 * Reads the dispatch topics as a worker would. No lane is past its pool's size, and a lane gets an
 * attempt only after the one before was withdrawn, or had its result in Kafka.
 */
final class LaneCheck {
  private LaneCheck() {}

  static void check(Evidence evidence) {
    Map<String, Integer> sizes = new HashMap<>();
    for (Entry command : evidence.transcript.of("commands")) {
      sizes.merge(command.pool(), command.number("lanes"), Math::max);
    }
    Map<String, Attempt> holders = new HashMap<>();
    for (Entry entry : evidence.transcript.of("dispatch")) {
      String lane = entry.pool() + " lane " + entry.number("lane");
      Attempt attempt = evidence.attempt(entry);
      if (entry.is("cancel")) {
        holders.remove(lane, attempt);
        continue;
      }
      evidence.require(
          entry.number("lane") >= 0 && entry.number("lane") < sizes.getOrDefault(entry.pool(), 0),
          WITHIN_LANES,
          lane,
          "is past the pool's size");
      Attempt before = holders.put(lane, attempt);
      if (before != null && before != attempt) {
        evidence.require(
            before.result().filter(result -> !result.time().isAfter(entry.time())).isPresent(),
            WITHIN_LANES,
            lane,
            "gets " + attempt.name + " while it holds " + before.name);
      }
    }
  }
}

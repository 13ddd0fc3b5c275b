package dev.dagspan.faults.check;

import static dev.dagspan.faults.check.Violation.Promise.DISPATCHED_ONCE;
import static dev.dagspan.faults.check.Violation.Promise.EVERY_RUN_ENDS;

import dev.dagspan.faults.check.Transcript.Entry;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Checks the whole promise, for valid workflows that are left to run to their end on pools that are
 * not resized. The completions topic must carry the broker's timestamps.
 */
public final class Checker {
  private Checker() {}

  /**
   * Gives what is wrong.
   *
   * @param deletions when each {@code namespace.pool} last had its topic deleted, if ever
   */
  public static List<Violation> check(Transcript transcript, Map<String, Instant> deletions) {
    Evidence evidence = new Evidence(transcript, deletions);
    replayRuns(evidence);
    evidence.attempts().forEach(attempt -> checkDispatchedOnce(evidence, attempt));
    evidence.attempts().forEach(attempt -> ResultCheck.check(evidence, attempt));
    LaneCheck.check(evidence);
    return evidence.violations;
  }

  private static void replayRuns(Evidence evidence) {
    Map<String, RunReplay> runs = new LinkedHashMap<>();
    for (Entry workflow : evidence.transcript.of("workflows")) {
      runs.putIfAbsent(workflow.run(), new RunReplay(evidence, workflow));
    }
    for (Entry event : evidence.transcript.of("events")) {
      RunReplay run = runs.get(event.run());
      evidence.require(run != null, DISPATCHED_ONCE, event.run(), "was never published");
      if (run != null) {
        run.apply(event);
      }
    }
    Map<String, Entry> summaries = new HashMap<>();
    evidence.transcript.of("runs").forEach(summary -> summaries.put(summary.run(), summary));
    runs.forEach((name, run) -> run.finish(summaries.get(name)));
    for (Entry rejection : evidence.transcript.of("rejections")) {
      evidence.require(
          false, EVERY_RUN_ENDS, rejection.run(), "was refused: " + rejection.text("reason"));
    }
  }

  private static void checkDispatchedOnce(Evidence evidence, Attempt attempt) {
    int times = attempt.dispatches.size();
    if (attempt.opening == null) {
      evidence.require(false, DISPATCHED_ONCE, attempt.name, "is on a topic, but has no event");
    } else {
      evidence.require(
          times == 1 || (times == 0 && evidence.predatesDeletion(attempt.opening)),
          DISPATCHED_ONCE,
          attempt.name,
          "is on its pool's topic " + times + " times");
    }
  }
}

package dev.dagspan.faults.check;

import static dev.dagspan.faults.check.Violation.Promise.RESULTS_COUNT_ONCE;

import dev.dagspan.faults.check.Transcript.Entry;
import java.time.Duration;
import java.time.Instant;

/** Holds what the scheduler made of an attempt against what its workers reported. */
final class ResultCheck {
  private ResultCheck() {}

  static void check(Evidence evidence, Attempt attempt) {
    Entry opening = attempt.opening;
    Entry closing = attempt.closing;
    if (opening == null || closing == null) {
      return;
    }
    if (!closing.text("cause").equals("lost") && !closing.text("error").contains("lost attempts")) {
      evidence.require(
          attempt.result().filter(report -> agree(report, closing)).isPresent(),
          RESULTS_COUNT_ONCE,
          attempt.name,
          "ends otherwise than its first result says: " + closing.value());
    } else if (!attempt.started) {
      evidence.require(
          evidence.hadDeletion(opening), RESULTS_COUNT_ONCE, attempt.name, "is lost for no reason");
    } else if (!attempt.dispatches.isEmpty()) {
      double seconds = attempt.dispatches.get(0).value().path("lease").asDouble();
      evidence.require(
          fellSilent(attempt, Duration.ofMillis((long) (seconds * 1_000)), closing.statedTime()),
          RESULTS_COUNT_ONCE,
          attempt.name,
          "is called lost, though its worker reported within every lease");
    }
  }

  private static boolean agree(Entry report, Entry closing) {
    String outcome = closing.text(closing.is("task-ended") ? "state" : "cause");
    return outcome.equals(report.text("status"))
        && report.value().path("output").equals(closing.value().path("output"));
  }

  /** Whether a whole lease passed without a report, before its result and before the verdict. */
  private static boolean fellSilent(Attempt attempt, Duration lease, Instant verdict) {
    Instant last = null;
    for (Entry report : attempt.reports) {
      if (last != null && !report.time().isBefore(last.plus(lease))) {
        break;
      }
      if (!report.text("status").equals("running")) {
        return false;
      }
      last = report.time();
    }
    return last != null && !verdict.isBefore(last.plus(lease));
  }
}

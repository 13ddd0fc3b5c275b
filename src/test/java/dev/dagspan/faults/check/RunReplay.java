package dev.dagspan.faults.check;

import static dev.dagspan.faults.check.Violation.Promise.DEPENDENCIES_FIRST;
import static dev.dagspan.faults.check.Violation.Promise.DISPATCHED_ONCE;
import static dev.dagspan.faults.check.Violation.Promise.EVERY_RUN_ENDS;
import static dev.dagspan.faults.check.Violation.Promise.RESULTS_COUNT_ONCE;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.dagspan.faults.check.Transcript.Entry;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Follows one run's events against the definition that was published for it. */
final class RunReplay {
  private final Evidence evidence;
  private final String name;
  private final Map<String, JsonNode> definitions = new HashMap<>();
  private final Map<String, Entry> endings = new HashMap<>();
  private final Map<String, Attempt> inFlight = new HashMap<>();
  private final Map<String, Integer> lastAttempts = new HashMap<>();
  private int acceptances;
  private int ends;

  RunReplay(Evidence evidence, Entry workflow) {
    this.evidence = evidence;
    this.name = workflow.run();
    workflow.value().path("tasks").forEach(task -> definitions.put(task.path("id").asText(), task));
  }

  void apply(Entry event) {
    evidence.require(ends == 0, EVERY_RUN_ENDS, name, "goes on after its end: " + event.value());
    switch (event.text("type")) {
      case "run-accepted" -> acceptances++;
      case "run-ended" -> ends++;
      case "task-dispatched" -> open(event);
      case "task-started" -> evidence.attempt(event).started = true;
      case "task-retrying" -> close(event);
      case "task-ended" -> end(event);
      default -> {}
    }
  }

  void finish(@Nullable Entry summary) {
    evidence.require(acceptances == 1, EVERY_RUN_ENDS, name, "has " + acceptances + " acceptances");
    evidence.require(ends == 1, EVERY_RUN_ENDS, name, "has " + ends + " ends");
    evidence.require(
        endings.keySet().equals(definitions.keySet()),
        EVERY_RUN_ENDS,
        name,
        "has tasks that never ended; in flight are " + inFlight.keySet());
    String state = count("failed") == 0 ? "succeeded" : "failed";
    evidence.require(
        summary != null
            && summary.text("state").equals(state)
            && summary.value().at("/tasks/succeeded").asInt() == count("succeeded")
            && summary.value().at("/tasks/failed").asInt() == count("failed"),
        RESULTS_COUNT_ONCE,
        name,
        "has a last summary that its events do not add up to");
  }

  private void open(Entry event) {
    String task = event.text("task");
    Attempt attempt = evidence.attempt(event);
    int expected = lastAttempts.merge(task, 1, Integer::sum);
    evidence.require(
        event.number("attempt") == expected, DISPATCHED_ONCE, attempt.name, "is out of sequence");
    evidence.require(
        inFlight.put(task, attempt) == null && !endings.containsKey(task),
        DISPATCHED_ONCE,
        attempt.name,
        "is dispatched while its task is in flight or has ended");
    attempt.opening = event;
    evidence.require(
        isAllowed(task), DEPENDENCIES_FIRST, attempt.name, "comes before its dependencies allow");
    for (Entry dispatch : attempt.dispatches) {
      evidence.require(
          dispatch.value().path("inputs").equals(inputs(task)),
          RESULTS_COUNT_ONCE,
          attempt.name,
          "has other inputs than its dependencies' outputs");
    }
  }

  private void close(Entry event) {
    Attempt attempt = evidence.attempt(event);
    evidence.require(
        inFlight.remove(event.text("task"), attempt),
        RESULTS_COUNT_ONCE,
        attempt.name,
        "ends while it is not in flight");
    attempt.closing = event;
  }

  private void end(Entry event) {
    String task = event.text("task");
    if (event.value().has("attempt")) {
      close(event);
    } else {
      evidence.require(
          !isAllowed(task) && !event.text("state").equals("succeeded"),
          RESULTS_COUNT_ONCE,
          name + "/" + task,
          "ends without an attempt, though nothing held it back");
    }
    evidence.require(
        endings.put(task, event) == null, RESULTS_COUNT_ONCE, name + "/" + task, "ends twice");
  }

  private boolean isAllowed(String task) {
    JsonNode definition = definitions.getOrDefault(task, JsonNodeFactory.instance.missingNode());
    boolean needsSuccess = !definition.path("trigger").asText().equals("all-done");
    for (JsonNode dependency : definition.path("dependsOn")) {
      Entry ending = endings.get(dependency.asText());
      if (ending == null || (needsSuccess && !ending.text("state").equals("succeeded"))) {
        return false;
      }
    }
    return !definition.isMissingNode();
  }

  private JsonNode inputs(String task) {
    ObjectNode inputs = JsonNodeFactory.instance.objectNode();
    for (JsonNode dependency : definitions.getOrDefault(task, inputs).path("dependsOn")) {
      Entry ending = endings.get(dependency.asText());
      if (ending != null && ending.value().has("output")) {
        inputs.set(dependency.asText(), ending.value().get("output"));
      }
    }
    return inputs;
  }

  private long count(String state) {
    return endings.values().stream().filter(event -> event.text("state").equals(state)).count();
  }
}

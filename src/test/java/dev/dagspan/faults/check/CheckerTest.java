package dev.dagspan.faults.check;

import static dev.dagspan.faults.check.Violation.Promise.DEPENDENCIES_FIRST;
import static dev.dagspan.faults.check.Violation.Promise.DISPATCHED_ONCE;
import static dev.dagspan.faults.check.Violation.Promise.EVERY_RUN_ENDS;
import static dev.dagspan.faults.check.Violation.Promise.RESULTS_COUNT_ONCE;
import static dev.dagspan.faults.check.Violation.Promise.WITHIN_LANES;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.dagspan.faults.check.Transcript.Entry;
import dev.dagspan.faults.check.Violation.Promise;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Breaks a sound transcript in one way at a time, to show that the checker can fail. */
class CheckerTest {
  private static final ObjectMapper JSON =
      JsonMapper.builder()
          .enable(JsonReadFeature.ALLOW_SINGLE_QUOTES, JsonReadFeature.ALLOW_UNQUOTED_FIELD_NAMES)
          .build();

  /** Second, topic and fields. Task b follows a on one lane, and loses its first worker. */
  private static final String SOUND =
      """
      0 commands type:'set-pool',pool:'p',lanes:1
      0 workflows id:'r',tasks:[{id:'a'},{id:'b',dependsOn:['a']}]
      1 events type:'run-accepted'
      1 events type:'task-dispatched',task:'a',attempt:1,pool:'p'
      1 dispatch type:'dispatch',task:'a',attempt:1,pool:'p',lane:0,inputs:{}
      2 completions task:'a',attempt:1,status:'succeeded',output:7
      2 completions task:'a',attempt:1,status:'succeeded',output:8
      3 events type:'task-ended',task:'a',attempt:1,state:'succeeded',output:7
      3 events type:'task-dispatched',task:'b',attempt:1,pool:'p'
      3 dispatch type:'dispatch',task:'b',attempt:1,pool:'p',lane:0,inputs:{a:7},lease:10
      4 completions task:'b',attempt:1,status:'running'
      4 events type:'task-started',task:'b',attempt:1
      15 dispatch type:'cancel',task:'b',attempt:1,pool:'p',lane:0
      15 events type:'task-retrying',task:'b',attempt:1,cause:'lost'
      15 events type:'task-dispatched',task:'b',attempt:2,pool:'p'
      15 dispatch type:'dispatch',task:'b',attempt:2,pool:'p',lane:0,inputs:{a:7}
      16 completions task:'b',attempt:1,status:'succeeded'
      17 completions task:'b',attempt:2,status:'succeeded'
      18 events type:'task-ended',task:'b',attempt:2,state:'succeeded'
      18 events type:'run-ended'
      18 runs state:'succeeded',tasks:{succeeded:2,failed:0}
      """;

  @Test
  void passesADoubledResultALostWorkerAndALateResult() throws Exception {
    assertThat(broken(SOUND)).isEmpty();
  }

  @Test
  void findsTheResultOfARolledBackDispatchCounted() throws Exception {
    String early = "output:7,early:'1969-01-01T00:00:00Z'\n2 completions";

    assertThat(broken(with("output:7\n2 completions", early))).containsOnly(RESULTS_COUNT_ONCE);
  }

  @Test
  void findsARunThatDoesNotEnd() throws Exception {
    assertThat(broken(without("18 events type:'run-ended'"))).containsOnly(EVERY_RUN_ENDS);
  }

  @Test
  void findsAWorkflowThatVanished() throws Exception {
    assertThat(broken(SOUND + "0 workflows id:'other',tasks:[{id:'a'}]")).contains(EVERY_RUN_ENDS);
  }

  @Test
  void findsATaskBeforeItsDependency() throws Exception {
    assertThat(broken(with("{id:'a'}", "{id:'a',dependsOn:['b']}")))
        .containsOnly(DEPENDENCIES_FIRST);
  }

  @Test
  void findsAnAttemptDispatchedTwice() throws Exception {
    assertThat(broken(doubled("15 dispatch type:'dispatch'"))).containsOnly(DISPATCHED_ONCE);
  }

  @Test
  void findsAnAttemptThatNeverReachedItsTopic() throws Exception {
    assertThat(broken(without("1 dispatch"))).containsOnly(DISPATCHED_ONCE);
  }

  @Test
  void findsALanePastThePoolsSize() throws Exception {
    assertThat(broken(with("lane:0,inputs:{}", "lane:1,inputs:{}"))).containsOnly(WITHIN_LANES);
  }

  @Test
  void findsALaneWithTwoAttempts() throws Exception {
    assertThat(broken(without("15 dispatch type:'cancel'"))).containsOnly(WITHIN_LANES);
  }

  @Test
  void findsAResultCountedTwice() throws Exception {
    assertThat(broken(doubled("3 events type:'task-ended'"))).containsOnly(RESULTS_COUNT_ONCE);
  }

  @Test
  void findsAResultThatWasPassedOver() throws Exception {
    assertThat(broken(without("2 completions"))).containsOnly(RESULTS_COUNT_ONCE);
  }

  @Test
  void findsAResultThatNobodyReported() throws Exception {
    assertThat(broken(without("17 completions"))).containsOnly(RESULTS_COUNT_ONCE);
  }

  @Test
  void findsAnInputThatWentMissing() throws Exception {
    assertThat(broken(with("inputs:{a:7},", "inputs:{},"))).containsOnly(RESULTS_COUNT_ONCE);
  }

  @Test
  void findsALeaseThatExpiredDespiteAResultInTime() throws Exception {
    assertThat(broken(with("16 completions", "9 completions"))).containsOnly(RESULTS_COUNT_ONCE);
  }

  @Test
  void findsALeaseThatExpiredEarly() throws Exception {
    assertThat(broken(with("lease:10", "lease:11.5"))).containsOnly(RESULTS_COUNT_ONCE);
  }

  @Test
  void findsASummaryThatDoesNotAddUp() throws Exception {
    assertThat(broken(with("succeeded:2", "succeeded:3"))).containsOnly(RESULTS_COUNT_ONCE);
  }

  private static String with(String text, String replacement) {
    assertThat(SOUND).contains(text);
    return SOUND.replace(text, replacement);
  }

  private static String without(String start) {
    return SOUND.replaceFirst("(?m)^" + start + ".*\n", "");
  }

  private static String doubled(String start) {
    return SOUND.replaceFirst("(?m)^" + start + ".*\n", "$0$0");
  }

  private static List<Promise> broken(String lines) throws JsonProcessingException {
    List<Entry> entries = new ArrayList<>();
    for (String line : lines.lines().toList()) {
      String[] words = line.split(" ", 3);
      Instant time = Instant.ofEpochSecond(Long.parseLong(words[0]));
      ObjectNode value = (ObjectNode) JSON.readTree("{" + words[2] + "}");
      entries.add(new Entry(words[1], time, value.put("run", "r").put("time", time.toString())));
    }
    return Checker.check(new Transcript(entries), Map.of()).stream()
        .map(Violation::promise)
        .toList();
  }
}

package dev.dagspan.streams;

import static dev.dagspan.streams.Drivers.LEASE;
import static dev.dagspan.streams.Drivers.NAMES;
import static dev.dagspan.streams.Drivers.TOPICS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Rejection;
import dev.dagspan.protocol.Reply;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.Topics;
import dev.dagspan.protocol.Workflow;
import dev.dagspan.protocol.WorkflowPart;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.streams.test.TestRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TopologiesTest {
  private static final String POOL = TOPICS.dispatch("default", "default");
  private static final String ONE_TASK = "{'id':'r','tasks':[{'id':'a'}]}";

  @TempDir private Path stateDir;
  private Drivers drivers;

  @BeforeEach
  void declareThePool() {
    drivers = new Drivers(stateDir, 1);
    drivers.publish(TOPICS.commands(), "{'type':'set-pool','pool':'default','lanes':2}");
  }

  @AfterEach
  void close() {
    drivers.close();
  }

  @Test
  void aWorkflowRunsToItsEndAndOutputsBecomeInputs() {
    drivers.publish(
        TOPICS.workflows(),
        "{'id':'r','tasks':[{'id':'a'},{'id':'b'},{'id':'join','dependsOn':['a','b']}]}");
    assertThat(dispatches()).containsExactly("dispatch a 1", "dispatch b 1");

    report("a", "'succeeded','output':7");
    report("a", "'failed'");
    assertThat(dispatches()).isEmpty();
    report("b", "'succeeded'");
    assertThat(drivers.read(POOL, Dispatch.class))
        .singleElement()
        .satisfies(join -> assertThat(join.inputs()).isEqualTo(Map.of("a", Json.tree(7))));

    report("join", "'succeeded'");
    RunSummary last = lastSummary();
    assertThat(last.state()).isEqualTo(RunState.SUCCEEDED);
    assertThat(last.tasks().succeeded()).isEqualTo(3);
    List<RunEvent> events = drivers.read(TOPICS.events(), RunEvent.class);
    assertThat(events).first().isInstanceOf(RunEvent.RunPlanned.class);
    assertThat(events).last().isInstanceOf(RunEvent.RunEnded.class);
  }

  @Test
  void eachRefusalNamesItsCauseAndSourceAndTheNextWorkflowRuns() {
    assertRefused(TOPICS.workflows(), "{'tasks':[", "malformed JSON");
    assertRefused(TOPICS.workflows(), "", "empty");
    assertRefused(
        TOPICS.workflows(),
        "{'tasks':[{'id':'a','dependsOn':['b']},{'id':'b','dependsOn':['a']}]}",
        "cycle");
    assertRefused(TOPICS.workflows(), "{'tasks':[{'id':'a','dependsOn':['ghost']}]}", "ghost");
    assertRefused(TOPICS.workflows(), "{'tasks':[{'id':'twin'},{'id':'twin'}]}", "twin");
    assertRefused(TOPICS.workflows(), "{'tasks':[{'id':'a','pool':'gpu'}]}", "not declared");
    assertRefused(TOPICS.workflows(), "{'k':0,'tasks':[{'id':'a'}]}", "k");
    assertRefused(TOPICS.workflows(), "{'tasks':[{'id':'a','duration':-1}]}", "negative");
    assertRefused(TOPICS.commands(), "{'type':'cancel','run':'ghost'}", "ghost");
    assertRefused(TOPICS.completions(), "{'run':'r','task':'a','attempt':1}", "status");
    assertRefused(NAMES.inbox(), ONE_TASK, "internal");

    drivers.publish(TOPICS.workflows(), ONE_TASK);
    assertThat(dispatches()).containsExactly("dispatch a 1");
  }

  @Test
  void aRequestIsAnsweredWhateverComesOfIt() {
    for (String json : List.of(ONE_TASK, ONE_TASK, "{")) {
      drivers.publish(
          TOPICS.workflows(),
          json.replace('\'', '"').getBytes(UTF_8),
          new RecordHeaders().add(Topics.REQUEST_HEADER, "mine".getBytes(UTF_8)));
    }

    assertThat(drivers.read(TOPICS.replies(), Reply.class))
        .allMatch(reply -> reply.request().equals("mine"))
        .extracting(Reply::outcome)
        .containsExactlyInAnyOrder(Reply.Outcome.values());
  }

  @Test
  void onlyARecordOnTheWrongPartitionIsRoutedOn() {
    drivers.close();
    drivers = new Drivers(stateDir, 2);
    // Of two shards, "a" hashes to this one and "d" to the other.
    for (String namespace : List.of("a", "d")) {
      String in = "{'namespace':'" + namespace + "',";
      drivers.publish(TOPICS.commands(), in + "'type':'set-pool','pool':'default','lanes':1}");
      drivers.publish(TOPICS.workflows(), in + "'id':'r','tasks':[{'id':'t'}]}");
      drivers.publish(
          TOPICS.completions(), in + "'run':'r','task':'t','attempt':1,'status':'succeeded'}");
      assertThat(lastSummary().state()).isEqualTo(RunState.SUCCEEDED);
    }

    assertThat(Drivers.records(drivers.scheduler, NAMES.inbox()))
        .extracting(TestRecord::key)
        .containsExactly("d", "d");
  }

  @Test
  void partsMakeOneRunInAnyOrderAndOnlyWhenAllAreThere() {
    List<String> slices = List.of("{\"id\":\"r\",", "\"tasks\":[{\"i", "d\":\"a\"}]}");
    for (int part : List.of(2, 0, 2, 1)) {
      assertThat(dispatches()).isEmpty();
      byte[] json = Json.write(new WorkflowPart("up", part, 3, null, slices.get(part)));
      drivers.publish(TOPICS.workflows(), json, new RecordHeaders());
    }

    assertThat(dispatches()).containsExactly("dispatch a 1");
  }

  @Test
  void anInvalidDefinitionInPartsIsRefusedUnderItsRunsId() {
    String text = "{\"id\":\"r\",\"tasks\":[{\"id\":\"a\",\"dependsOn\":[\"b\"]}]}";
    byte[] json = Json.write(new WorkflowPart("up", 0, 1, null, text));
    drivers.publish(TOPICS.workflows(), json, new RecordHeaders());

    assertThat(drivers.read(TOPICS.rejections(), Rejection.class))
        .extracting(Rejection::run)
        .containsExactly("r");
  }

  @Test
  void anUploadWithAMissingPartIsRefusedInTheEnd() {
    drivers.publish(TOPICS.workflows(), "{'upload':'up','part':0,'parts':2,'text':'{'}");
    drivers.pass(Duration.ofHours(1));

    assertThat(drivers.read(TOPICS.rejections(), Rejection.class))
        .singleElement()
        .satisfies(rejection -> assertThat(rejection.reason()).contains("only 1 of its 2 parts"));
  }

  @Test
  void aLargeDefinitionCrossesTheInboxInParts() {
    Workflow.Builder large = Workflow.builder().id("r");
    for (int task = 0; task < 6; task++) {
      large.task(Task.builder("t" + task).payload((task + "é").repeat(70_000)));
    }
    drivers.publish(TOPICS.workflows(), Json.write(large.build()), new RecordHeaders());

    assertThat(drivers.read(POOL, Dispatch.class))
        .extracting(dispatch -> dispatch.payload().asText())
        .containsExactly("0é".repeat(70_000), "1é".repeat(70_000));
  }

  @Test
  void noLeaseExpiresUntilKafkaIsBackAndItsReportsAreRead() {
    startOneTask();
    drivers.cluster.settled = false;
    drivers.pass(LEASE.multipliedBy(2));
    assertThat(dispatches()).isEmpty();

    drivers.cluster.settled = true;
    drivers.cluster.ends = new CompletableFuture<>();
    drivers.pass(Duration.ofSeconds(1));
    assertThat(dispatches()).isEmpty();

    drivers.cluster.ends.complete(Map.of());
    drivers.pass(Duration.ZERO);
    assertThat(dispatches()).containsExactly("cancel a 1", "dispatch a 2");
  }

  @Test
  void aResultThatWaitedThroughDowntimeBeatsTheLease() {
    startOneTask();
    drivers.cluster.ends = new CompletableFuture<>();
    drivers.pass(LEASE.multipliedBy(2));
    report("a", "'succeeded'");
    drivers.cluster.ends.complete(Map.of());
    drivers.pass(LEASE);

    assertThat(dispatches()).isEmpty();
    assertThat(lastSummary().state()).isEqualTo(RunState.SUCCEEDED);
  }

  @Test
  void nothingIsSentToATopicThatIsGoneAndItsPoolGoesOnWhenItIsBack() {
    startOneTask();
    drivers.cluster.loseForGood(POOL);
    drivers.pass(LEASE.multipliedBy(2));
    assertThat(dispatches()).isEmpty();

    drivers.cluster.create(POOL);
    drivers.pass(Duration.ofSeconds(1));
    assertThat(dispatches()).containsExactly("dispatch a 2");
  }

  @Test
  void anInboxRecordOfALaterReleaseStopsTheSchedulerAndIsNotDropped() {
    byte[] later = {(byte) 200, 0};

    assertThatThrownBy(() -> drivers.publish(NAMES.inbox(), later, Inbox.headers(later)))
        .rootCause()
        .hasMessageContaining("format version 200");
  }

  private void startOneTask() {
    drivers.publish(TOPICS.workflows(), ONE_TASK);
    assertThat(dispatches()).containsExactly("dispatch a 1");
    report("a", "'running'");
  }

  private void report(String task, String rest) {
    drivers.publish(
        TOPICS.completions(),
        "{'run':'r','task':'" + task + "','attempt':1,'status':" + rest + "}");
  }

  private void assertRefused(String topic, String json, String cause) {
    drivers.publish(topic, json);
    assertThat(drivers.read(TOPICS.rejections(), Rejection.class))
        .singleElement()
        .satisfies(
            rejection -> assertThat(rejection.reason()).contains(cause),
            rejection -> assertThat(rejection.source().topic()).isEqualTo(topic));
  }

  private List<String> dispatches() {
    return drivers.read(POOL, Dispatch.class).stream()
        .map(dispatch -> dispatch.type() + " " + dispatch.task() + " " + dispatch.attempt())
        .toList();
  }

  private RunSummary lastSummary() {
    List<RunSummary> summaries = drivers.read(TOPICS.runs(), RunSummary.class);
    return summaries.get(summaries.size() - 1);
  }
}

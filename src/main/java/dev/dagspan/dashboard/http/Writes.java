package dev.dagspan.dashboard.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.dashboard.http.ApiException.Code;
import dev.dagspan.format.WorkflowFiles;
import dev.dagspan.protocol.Command;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.Reply;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.Workflow;
import io.javalin.http.Context;
import java.io.ByteArrayInputStream;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * The requests that go to the scheduler. Each waits until the feed shows its effect, so that the
 * caller's next read sees it.
 */
final class Writes {
  private static final int WORKFLOW_BYTES = 8 * 1024 * 1024;
  private static final int COMMAND_BYTES = 4 * 1024;
  private static final int LARGE_WORKFLOW_BYTES = 256 * 1024;
  private static final Duration FEED_WAIT = Duration.ofSeconds(3);
  private static final Duration TURN_WAIT = Duration.ofSeconds(10);

  private final Sources sources;

  /** A parsed workflow is many times its text, and the scheduler may share this heap. */
  private final Semaphore largeWorkflows = new Semaphore(1, true);

  Writes(Sources sources) {
    this.sources = sources;
  }

  RunSummary submit(Context request) throws InterruptedException {
    long length = request.req().getContentLengthLong();
    boolean takesTurn = length < 0 || (length > LARGE_WORKFLOW_BYTES && length <= WORKFLOW_BYTES);
    if (takesTurn && !largeWorkflows.tryAcquire(TURN_WAIT.toMillis(), TimeUnit.MILLISECONDS)) {
      throw new ApiException(Code.UNAVAILABLE, "other large workflows are being taken in");
    }
    Reply reply;
    try {
      byte[] body = Requests.body(request, WORKFLOW_BYTES);
      Workflow workflow = WorkflowFiles.read(new ByteArrayInputStream(body), "<request>");
      reply = sources.client().request(workflow);
    } finally {
      if (takesTurn) {
        largeWorkflows.release();
      }
    }
    RunSummary run = awaitInFeed(reply);
    request
        .status(reply.outcome() == Reply.Outcome.APPLIED ? 201 : 200)
        .header("Location", Requests.pathTo("/api/runs/" + run.namespace(), "run", run.run()));
    return run;
  }

  RunSummary order(Context request, Command.Type type) throws InterruptedException {
    Command command =
        Command.forRun(type, Requests.name(request, "namespace"), Requests.id(request, "run"));
    return awaitInFeed(sources.client().request(command));
  }

  PoolStatus setPool(Context request) throws InterruptedException {
    String namespace = Requests.name(request, "namespace");
    String name = Requests.name(request, "pool");
    int lanes = lanesIn(Requests.body(request, COMMAND_BYTES));
    PoolStatus pool = sources.client().setPool(namespace, name, lanes);
    sources.feed().pools().await(pool, FEED_WAIT);
    return pool;
  }

  private static int lanesIn(byte[] body) {
    JsonNode lanes;
    try {
      JsonNode fields = Json.read(body, JsonNode.class);
      lanes = fields.size() == 1 ? fields.path("lanes") : Json.tree(null);
    } catch (IllegalArgumentException e) {
      lanes = Json.tree(null);
    }
    if (!lanes.isInt() || lanes.intValue() < 0 || lanes.intValue() > Limits.LANES) {
      throw new ApiException(
          Code.INVALID,
          "the body must be {\"lanes\": N}, with a whole number from 0 to " + Limits.LANES);
    }
    return lanes.intValue();
  }

  private RunSummary awaitInFeed(Reply reply) throws InterruptedException {
    RunSummary run = Objects.requireNonNull(reply.run());
    sources
        .feed()
        .runs()
        .await(
            run.namespace(),
            run.run(),
            seen -> seen.state() == run.state() || !seen.updatedAt().isBefore(run.updatedAt()),
            FEED_WAIT);
    return run;
  }
}

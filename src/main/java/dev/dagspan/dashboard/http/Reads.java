package dev.dagspan.dashboard.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dagspan.dashboard.feed.Feed;
import dev.dagspan.dashboard.feed.PoolBoard;
import dev.dagspan.dashboard.feed.RunIndex;
import dev.dagspan.dashboard.http.ApiException.Code;
import dev.dagspan.dashboard.run.RunView;
import dev.dagspan.dashboard.run.Slowdowns;
import dev.dagspan.dashboard.run.TaskReport;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.RunState;
import dev.dagspan.protocol.RunSummary;
import dev.dagspan.protocol.TaskState;
import io.javalin.http.Context;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The requests that change nothing. Each gives the body of its answer. */
final class Reads {
  private static final int PAGE = 100;
  private static final int LARGEST_PAGE = 1_000;
  private static final Duration REBUILD_WAIT = Duration.ofSeconds(3);

  record RunList(
      List<RunSummary> runs,
      @Nullable String next,
      Map<RunState, Integer> counts,
      SortedSet<String> namespaces) {}

  private final Sources sources;
  private final Slowdowns slowdowns;

  Reads(Sources sources) {
    this.sources = sources;
    this.slowdowns = new Slowdowns(sources.views());
  }

  RunList runs(Context request) throws InterruptedException {
    RunIndex.Filter filter =
        new RunIndex.Filter(
            Requests.text(request, "namespace"),
            Requests.text(request, "name"),
            Requests.text(request, "search"),
            Requests.choices(request, "state", RunState.class));
    String after = Requests.text(request, "after");
    int limit = Requests.number(request, "limit", PAGE, 1, LARGEST_PAGE);
    RunIndex.Page page = feed().runs().list(filter, after == null ? null : position(after), limit);
    String next = page.next() == null ? null : cursor(page.next());
    return new RunList(page.runs(), next, page.counts(), page.namespaces());
  }

  RunSummary run(Context request) throws InterruptedException {
    String namespace = Requests.name(request, "namespace");
    String id = Requests.id(request, "run");
    RunIndex index = feed().runs();
    Optional<RunSummary> run = index.find(namespace, id);
    if (run.isEmpty() && index.hasForgotten()) {
      run = sources.client().run(namespace, id);
      run.ifPresent(index::recall);
    }
    return run.orElseThrow(
        () ->
            new ApiException(
                Code.UNKNOWN_RUN, "the namespace '" + namespace + "' has no run '" + id + "'"));
  }

  <T> T view(Context request, Function<RunView, T> question) throws InterruptedException {
    return sources.views().ask(run(request), question);
  }

  TaskReport.Page tasks(Context request) throws InterruptedException {
    Set<TaskState> states = Requests.choices(request, "state", TaskState.class);
    String search = Objects.requireNonNullElse(Requests.text(request, "search"), "");
    int offset = Requests.number(request, "offset", 0, 0, Limits.TASKS);
    int limit = Requests.number(request, "limit", PAGE, 1, LARGEST_PAGE);
    List<PoolStatus> pools = feed().pools().all();
    return view(request, view -> view.tasks().page(states, search, offset, limit, pools));
  }

  TaskReport task(Context request) throws InterruptedException {
    String id = Requests.id(request, "task");
    List<PoolStatus> pools = feed().pools().all();
    return view(request, view -> view.tasks().find(id, pools))
        .orElseThrow(() -> new ApiException(Code.NOT_FOUND, "the run has no task '" + id + "'"));
  }

  Slowdowns.Report slower(Context request) throws InterruptedException {
    RunIndex.Filter succeeded =
        new RunIndex.Filter(
            Requests.name(request, "namespace"),
            Requests.id(request, "name"),
            null,
            Set.of(RunState.SUCCEEDED));
    return slowdowns.among(feed().runs().list(succeeded, null, Slowdowns.RUNS).runs());
  }

  Map<String, List<PoolStatus>> pools() throws InterruptedException {
    return Map.of("pools", feed().pools().all());
  }

  Map<String, List<PoolBoard.Point>> history(Context request) throws InterruptedException {
    String namespace = Requests.name(request, "namespace");
    String name = Requests.name(request, "pool");
    int longest = (int) PoolBoard.LONGEST_SPAN.toSeconds();
    Duration span = Duration.ofSeconds(Requests.number(request, "seconds", 900, 1, longest));
    PoolBoard board = feed().pools();
    PoolStatus pool =
        board
            .find(namespace, name)
            .orElseThrow(
                () ->
                    new ApiException(
                        Code.NOT_FOUND,
                        "the namespace '" + namespace + "' has no pool '" + name + "'"));
    return Map.of("points", board.history(pool, Instant.now(), span));
  }

  /**
   * The feed once it is whole: before that, a run could seem unknown or stand as it did long ago.
   */
  private Feed feed() throws InterruptedException {
    if (!sources.feed().follower().awaitRebuilt(REBUILD_WAIT)) {
      throw new ApiException(
          Code.UNAVAILABLE, sources.health().trouble().orElse("the dashboard is starting"));
    }
    return sources.feed();
  }

  private static String cursor(RunIndex.Position position) {
    byte[] text = (position.acceptedAt() + " " + position.key()).getBytes(UTF_8);
    return Base64.getUrlEncoder().withoutPadding().encodeToString(text);
  }

  private static RunIndex.Position position(String cursor) {
    try {
      String[] parts = new String(Base64.getUrlDecoder().decode(cursor), UTF_8).split(" ", 2);
      return new RunIndex.Position(Instant.parse(parts[0]), parts.length > 1 ? parts[1] : "");
    } catch (IllegalArgumentException | DateTimeException e) {
      throw new ApiException(Code.INVALID, "'after' must be the 'next' of an earlier page");
    }
  }
}

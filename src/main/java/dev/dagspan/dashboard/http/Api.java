package dev.dagspan.dashboard.http;

import dev.dagspan.dashboard.http.ApiException.Code;
import dev.dagspan.dashboard.run.RunView;
import dev.dagspan.protocol.Command;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.http.Handler;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;

/** The table of routes. {@code openapi.yaml} describes each. */
final class Api {
  private static final String RUN = "/api/runs/{namespace}/{run}";
  private static final String POOL = "/api/pools/{namespace}/{pool}";
  private static final String METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

  private interface Route {
    Object body(Context request) throws InterruptedException;
  }

  private Api() {}

  static void register(RoutesConfig routes, Sources sources) {
    Reads reads = new Reads(sources);
    Writes writes = new Writes(sources);
    routes.get(Guard.HEALTH_PATH, json(request -> health(sources)));
    routes.head(Guard.HEALTH_PATH, json(request -> health(sources)));
    routes.get(
        "/metrics",
        request -> request.contentType(METRICS_TYPE).result(sources.metrics().scrape()));

    routes.get("/api/runs", json(reads::runs));
    routes.post("/api/runs", json(writes::submit));
    routes.get(RUN, json(reads::run));
    routes.get(RUN + "/tasks", json(reads::tasks));
    routes.get(RUN + "/tasks/{task}", json(reads::task));
    for (Command.Type type : EnumSet.complementOf(EnumSet.of(Command.Type.SET_POOL))) {
      routes.post(RUN + "/" + type, json(request -> writes.order(request, type)));
    }
    routes.get("/api/pools", json(request -> reads.pools()));
    routes.put(POOL, json(writes::setPool));

    // For the pages, in whatever shape suits them.
    routes.get(RUN + "/plan", json(request -> reads.view(request, run -> run.tasks().plan())));
    routes.get(
        RUN + "/timeline", json(request -> reads.view(request, run -> run.tasks().timeline())));
    routes.get(RUN + "/what-if", json(request -> reads.view(request, run -> run.tasks().whatIf())));
    routes.get(RUN + "/load", json(request -> reads.view(request, RunView::load)));
    routes.get("/api/workflows/{namespace}/{name}/slower", json(reads::slower));
    routes.get(POOL + "/history", json(reads::history));
  }

  private static Handler json(Route route) {
    return request -> Requests.answer(request, route.body(request));
  }

  private static Map<String, String> health(Sources sources) {
    Optional<String> trouble = sources.health().trouble();
    if (trouble.isPresent()) {
      throw new ApiException(Code.UNAVAILABLE, trouble.get());
    }
    return Map.of("status", "ok");
  }
}

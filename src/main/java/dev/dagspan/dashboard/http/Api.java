package dev.dagspan.dashboard.http;

import dev.dagspan.dashboard.http.ApiException.Code;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import java.util.Map;
import java.util.Optional;

/** The table of routes. {@code openapi.yaml} describes each. */
final class Api {
  private Api() {}

  static void register(RoutesConfig routes, Sources sources) {
    routes.get(Guard.HEALTH_PATH, request -> health(request, sources));
    routes.head(Guard.HEALTH_PATH, request -> health(request, sources));
    routes.get(
        "/metrics",
        request ->
            request
                .contentType("text/plain; version=0.0.4; charset=utf-8")
                .result(sources.metrics().scrape()));
  }

  private static void health(Context request, Sources sources) {
    Optional<String> trouble = sources.health().trouble();
    if (trouble.isPresent()) {
      throw new ApiException(Code.UNAVAILABLE, trouble.get());
    }
    Requests.answer(request, Map.of("status", "ok"));
  }
}

package dev.dagspan.worker;

import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Json;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;

/** Dispatches as a scheduler would write them, of the run {@code r}. */
final class TestDispatches {
  private TestDispatches() {}

  static Dispatch dispatch(String task, int lane) {
    return dispatch(task, lane, Map.of());
  }

  static Dispatch cancel(String task, int lane) {
    return dispatch(task, lane, Map.of("type", "cancel"));
  }

  static Dispatch dispatch(String task, int lane, Map<String, Object> more) {
    Map<String, Object> fields =
        new HashMap<>(Map.of("type", "dispatch", "run", "r", "attempt", 1));
    fields.putAll(Map.of("namespace", "default", "pool", "default", "time", Instant.now()));
    fields.putAll(Map.of("task", task, "lane", lane));
    fields.putAll(more);
    return Json.read(Json.write(fields), Dispatch.class);
  }
}

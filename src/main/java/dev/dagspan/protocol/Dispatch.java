package dev.dagspan.protocol;

import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An attempt for a pool's workers, or its withdrawal. Both go to the partition of the lane.
 *
 * @param attempt counts a task's dispatches from 1
 * @param slot the plan's step for this task, from 0
 * @param duration the duration that the definition gives
 * @param timeout the scheduler withdraws the attempt when it has run this long
 * @param lease once a worker has reported {@code running}, it must report again within this time
 * @param params the workflow's parameters
 * @param inputs the outputs of those dependencies that gave one, by task id
 * @param reason why an attempt is withdrawn
 */
public record Dispatch(
    Type type,
    String namespace,
    String run,
    String task,
    int attempt,
    String pool,
    int lane,
    int slot,
    Instant time,
    @Nullable Duration duration,
    @Nullable Duration timeout,
    @Nullable Duration lease,
    @Nullable String command,
    @Nullable JsonNode payload,
    Map<String, JsonNode> params,
    Map<String, JsonNode> inputs,
    @Nullable String reason) {

  public Dispatch {
    params = params == null ? Map.of() : params;
    inputs = inputs == null ? Map.of() : inputs;
  }

  /** Whether the attempt is to start or to stop. */
  public enum Type {
    DISPATCH,
    CANCEL;

    /** The name as it stands in JSON. */
    @JsonValue
    @Override
    public String toString() {
      return Json.spelling(this);
    }
  }
}

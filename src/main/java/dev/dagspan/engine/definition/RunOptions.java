package dev.dagspan.engine.definition;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.engine.store.Decoder;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Mode;
import dev.dagspan.protocol.Workflow;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a workflow says of its run as a whole, with the defaults filled in.
 *
 * @param name null if the workflow has none; it then has no history
 * @param k {@link #NO_LIMIT} if only its pools limit it
 * @param timeoutMicros {@link Definition#NONE} for none
 */
public record RunOptions(
    String namespace,
    String run,
    @Nullable String name,
    int k,
    Mode mode,
    String price,
    long seed,
    int priority,
    long timeoutMicros,
    boolean failFast,
    boolean reprice,
    Map<String, JsonNode> params) {

  public static final int NO_LIMIT = Integer.MAX_VALUE;

  private static final String AUTO = "auto";
  private static final List<Mode> MODES = List.of(Mode.EAGER, Mode.SLOTTED);

  static RunOptions of(Workflow workflow, String fallbackId) {
    Mode mode = requireNonNullElse(workflow.mode(), Mode.EAGER);
    String price = requireNonNullElse(workflow.price(), AUTO);
    return new RunOptions(
        workflow.namespaceOrDefault(),
        requireNonNullElse(workflow.id(), fallbackId),
        workflow.name(),
        requireNonNullElse(workflow.k(), NO_LIMIT),
        mode,
        price,
        requireNonNullElse(workflow.seed(), 0L),
        requireNonNullElse(workflow.priority(), 0),
        Definition.micros(workflow.timeout()),
        requireNonNullElse(workflow.failFast(), false),
        mode == Mode.EAGER && requireNonNullElse(workflow.reprice(), price.equals(AUTO)),
        workflow.params());
  }

  public boolean isAuto() {
    return price.equals(AUTO);
  }

  void encode(Encoder out) {
    out.text(namespace).text(run).text(name).number(k).choice(mode, MODES).text(price);
    out.number(seed).number(priority).number(timeoutMicros).flag(failFast).flag(reprice);
    out.number(params.size());
    params.forEach((param, value) -> out.text(param).bytes(Json.write(value)));
  }

  static RunOptions decode(Decoder in) {
    return new RunOptions(
        in.text(),
        in.text(),
        in.optionalText(),
        in.integer(),
        in.choice(MODES),
        in.text(),
        in.number(),
        in.integer(),
        in.number(),
        in.flag(),
        in.flag(),
        decodeParams(in));
  }

  private static Map<String, JsonNode> decodeParams(Decoder in) {
    Map<String, JsonNode> params = new LinkedHashMap<>();
    for (int left = in.integer(); left > 0; left--) {
      params.put(in.text(), Json.read(in.bytes(), JsonNode.class));
    }
    return Collections.unmodifiableMap(params);
  }
}

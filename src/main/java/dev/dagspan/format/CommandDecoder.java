package dev.dagspan.format;

import dev.dagspan.format.syntax.JsonCursor;
import dev.dagspan.protocol.Command;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.Names;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Decodes an order for a run or a pool. */
final class CommandDecoder extends MessageDecoder<Command> {
  private static final List<String> FIELDS =
      List.of("type", "namespace", "run", "pool", "lanes", "when");

  private Command.@Nullable Type type;
  private @Nullable String pool;
  private @Nullable Integer lanes;
  private Command.@Nullable When when;

  CommandDecoder(JsonCursor json) {
    super(json, "the command", FIELDS);
  }

  @Override
  void read(String field) {
    switch (field) {
      case "type" -> type = values.choice(json, field, Command.Type.values());
      case "namespace" -> namespace = values.name(json, field);
      case "run" -> run = values.id(json, field);
      case "pool" -> pool = values.name(json, field);
      case "lanes" -> lanes = values.integer(json, field, 0, Limits.LANES);
      default -> when = values.choice(json, field, Command.When.values());
    }
  }

  @Override
  @Nullable Command build() {
    require("type");
    if (type == null) {
      return null;
    }
    String within = Objects.requireNonNullElse(namespace, Names.DEFAULT);
    if (type == Command.Type.SET_POOL) {
      require("pool", "lanes");
      return new Command(type, within, null, pool, lanes, when);
    }
    require("run");
    return new Command(type, within, run, null, null, null);
  }
}

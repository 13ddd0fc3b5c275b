package dev.dagspan.worker;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Json;
import java.io.IOException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** The variables and files through which a command sees its task. */
final class CommandEnvironment {
  /** Linux takes 128 KiB in one variable, and macOS 256 KiB in all of them. */
  private static final int VARIABLE_BYTES = 32 * 1024;

  private static final int ENTRIES_BYTES = 48 * 1024;
  private static final Pattern NOT_IN_A_NAME = Pattern.compile("[^A-Z0-9]");

  /** The worker's other variables hold or lead to its secrets. */
  private static final Set<String> INHERITED = Set.of("DAGSPAN_BOOTSTRAP_SERVER", "DAGSPAN_PREFIX");

  private final Map<String, String> variables;
  private final CommandFiles files;

  private CommandEnvironment(Map<String, String> variables, CommandFiles files) {
    this.variables = variables;
    this.files = files;
  }

  /** Turns the worker's own environment into the command's. */
  static void fill(
      Map<String, String> variables, Dispatch dispatch, String command, CommandFiles files)
      throws IOException {
    variables.keySet().removeIf(name -> name.startsWith("DAGSPAN_") && !INHERITED.contains(name));
    variables.put(ProcessTree.MARKER, files.output().toString());
    CommandEnvironment environment = new CommandEnvironment(variables, files);
    environment.set("DAGSPAN_COMMAND", command);
    environment.set("DAGSPAN_NAMESPACE", dispatch.namespace());
    environment.set("DAGSPAN_RUN", dispatch.run());
    environment.set("DAGSPAN_TASK", dispatch.task());
    environment.set("DAGSPAN_ATTEMPT", String.valueOf(dispatch.attempt()));
    environment.set("DAGSPAN_POOL", dispatch.pool());
    environment.set("DAGSPAN_LANE", String.valueOf(dispatch.lane()));
    environment.setJson("PAYLOAD", Json.tree(dispatch.payload()));
    environment.setJson("PARAMS", dispatch.params());
    environment.setJson("INPUTS", dispatch.inputs());
    environment.setEntries("DAGSPAN_PARAM_", dispatch.params());
    environment.setEntries("DAGSPAN_INPUT_", dispatch.inputs());
  }

  private void setJson(String name, Object value) throws IOException {
    byte[] json = Json.write(value);
    String file = name.toLowerCase(Locale.ROOT) + ".json";
    variables.put("DAGSPAN_" + name + "_FILE", files.write(file, json).toString());
    if (json.length <= VARIABLE_BYTES) {
      set("DAGSPAN_" + name, new String(json, UTF_8));
    }
  }

  /** One variable for each entry. Names that would share a variable get none. */
  private void setEntries(String prefix, Map<String, JsonNode> entries) throws IOException {
    Map<String, String> values = new LinkedHashMap<>();
    Set<String> ambiguous = new HashSet<>();
    entries.forEach(
        (key, value) -> {
          String name =
              prefix + NOT_IN_A_NAME.matcher(key.toUpperCase(Locale.ROOT)).replaceAll("_");
          JsonNode node = Json.tree(value);
          if (values.put(name, node.isTextual() ? node.textValue() : node.toString()) != null) {
            ambiguous.add(name);
          }
        });
    values.keySet().removeAll(ambiguous);
    int room = ENTRIES_BYTES;
    for (Map.Entry<String, String> entry : values.entrySet()) {
      int bytes = entry.getKey().length() + entry.getValue().getBytes(UTF_8).length;
      if (bytes <= Math.min(room, VARIABLE_BYTES) && entry.getKey().length() <= 200) {
        room -= bytes;
        set(entry.getKey(), entry.getValue());
      }
    }
  }

  /**
   * Java encodes variables by the locale, which in a container often has ASCII alone. Any other
   * value goes through a file, from which the launcher sets the variable.
   */
  private void set(String name, String value) throws IOException {
    if (value.indexOf('\0') >= 0) {
      return;
    }
    if (value.chars().allMatch(c -> c < 128)) {
      variables.put(name, value);
    } else {
      files.write(name, value.getBytes(UTF_8));
    }
  }
}

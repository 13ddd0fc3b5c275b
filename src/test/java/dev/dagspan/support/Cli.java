package dev.dagspan.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.dagspan.cli.Main;
import dev.dagspan.cli.Terminal;
import dev.dagspan.protocol.Json;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.HashMap;
import java.util.Map;

/** Runs a command line in the test's own JVM. For signals and services, see {@link CliProcess}. */
public final class Cli {
  private Cli() {}

  /** What a command left behind. */
  public record Result(int exit, String out, String err) {
    public JsonNode json() {
      return Json.read(out.getBytes(UTF_8), JsonNode.class);
    }
  }

  public static Result run(String... args) {
    return with().run(args);
  }

  public static Invocation with() {
    return new Invocation();
  }

  /** The input and the environment of a command. Both start out empty. */
  public static final class Invocation {
    private final Map<String, String> environment = new HashMap<>();
    private byte[] stdin = {};

    public Invocation stdin(byte[] bytes) {
      stdin = bytes.clone();
      return this;
    }

    public Invocation stdin(String text) {
      return stdin(text.getBytes(UTF_8));
    }

    public Invocation env(String name, String value) {
      return env(Map.of(name, value));
    }

    public Invocation env(Map<String, String> variables) {
      environment.putAll(variables);
      return this;
    }

    public Result run(String... args) {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      ByteArrayOutputStream err = new ByteArrayOutputStream();
      int exit =
          Main.execute(Terminal.of(new ByteArrayInputStream(stdin), out, err, environment), args);
      return new Result(exit, out.toString(UTF_8), err.toString(UTF_8));
    }
  }
}

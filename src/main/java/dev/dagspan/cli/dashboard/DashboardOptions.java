package dev.dagspan.cli.dashboard;

import dev.dagspan.cli.UsageException;
import dev.dagspan.dashboard.DashboardSettings;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where a command serves the dashboard. The token is no option, since others can see those. */
public final class DashboardOptions {
  private static final int TOKEN_FILE_BYTES = 4_096;

  @Option(
      names = "--http-port",
      paramLabel = "PORT",
      description = "The dashboard's port; 0 takes any free one. Or DAGSPAN_HTTP_PORT.")
  @Nullable Integer port;

  @Option(
      names = "--http-address",
      paramLabel = "ADDRESS",
      description =
          "The address that it listens on. Any but loopback needs a token. Or"
              + " DAGSPAN_HTTP_ADDRESS. Default: 127.0.0.1.")
  @Nullable String address;

  @Option(
      names = "--http-token-file",
      paramLabel = "FILE",
      description =
          "A file with the token that every request must bring. Or DAGSPAN_HTTP_TOKEN_FILE, or the"
              + " token itself in DAGSPAN_HTTP_TOKEN.")
  @Nullable Path tokenFile;

  /**
   * The settings from the options, or else from the environment.
   *
   * @throws UsageException if they are malformed or unsafe
   */
  public DashboardSettings settings(Map<String, String> environment, int defaultPort) {
    String host = address != null ? address : variable(environment, "DAGSPAN_HTTP_ADDRESS");
    try {
      return new DashboardSettings(
          host == null ? DashboardSettings.LOOPBACK : host,
          port(environment, defaultPort),
          token(environment),
          () -> true);
    } catch (IllegalArgumentException e) {
      throw new UsageException(String.valueOf(e.getMessage()), e);
    }
  }

  private int port(Map<String, String> environment, int defaultPort) {
    if (port != null) {
      return port;
    }
    String text = variable(environment, "DAGSPAN_HTTP_PORT");
    try {
      return text == null ? defaultPort : Integer.parseInt(text);
    } catch (NumberFormatException e) {
      throw new UsageException("DAGSPAN_HTTP_PORT is '" + text + "', which is no port number", e);
    }
  }

  private @Nullable String token(Map<String, String> environment) {
    String file =
        tokenFile != null ? tokenFile.toString() : variable(environment, "DAGSPAN_HTTP_TOKEN_FILE");
    if (file == null) {
      return variable(environment, "DAGSPAN_HTTP_TOKEN");
    }
    try (InputStream in = Files.newInputStream(Path.of(file))) {
      return new String(in.readNBytes(TOKEN_FILE_BYTES), StandardCharsets.UTF_8).strip();
    } catch (IOException e) {
      throw new UsageException("the token file " + file + " cannot be read", e);
    }
  }

  private static @Nullable String variable(Map<String, String> environment, String name) {
    String value = environment.getOrDefault(name, "").strip();
    return value.isEmpty() ? null : value;
  }
}

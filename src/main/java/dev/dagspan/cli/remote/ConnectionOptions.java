package dev.dagspan.cli.remote;

import dev.dagspan.cli.UsageException;
import dev.dagspan.protocol.Connection;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How to reach an installation. Each option stands in for its environment variable. */
public final class ConnectionOptions {
  @Option(
      names = "--bootstrap-server",
      paramLabel = "HOST:PORT",
      order = 900,
      description =
          "Kafka's brokers, or DAGSPAN_BOOTSTRAP_SERVER. Default: those of the local server, "
              + Connection.LOCAL_SERVER
              + ".")
  private @Nullable String brokers;

  @Option(
      names = "--command-config",
      paramLabel = "FILE",
      order = 901,
      description =
          "Kafka client properties, or DAGSPAN_COMMAND_CONFIG. Variables such as"
              + " DAGSPAN_KAFKA_SASL_MECHANISM set one each.")
  private @Nullable String file;

  @Option(
      names = "--prefix",
      paramLabel = "PREFIX",
      order = 902,
      description = "The start of the topics' names, or DAGSPAN_PREFIX. Default: dagspan.")
  private @Nullable String prefix;

  /** The connection that the options and the variables describe. */
  public Connection connection(Map<String, String> environment) {
    return resolve(Connection.LOCAL_SERVER, environment);
  }

  /** Whether an option, a variable or the properties file names brokers. */
  public boolean namesBrokers(Map<String, String> environment) {
    return !resolve("", environment).bootstrapServers().isEmpty();
  }

  private Connection resolve(String defaultBrokers, Map<String, String> environment) {
    Map<String, String> variables = new HashMap<>(environment);
    override(variables, "DAGSPAN_BOOTSTRAP_SERVER", "--bootstrap-server", brokers);
    override(variables, "DAGSPAN_COMMAND_CONFIG", "--command-config", file);
    override(variables, "DAGSPAN_PREFIX", "--prefix", prefix);
    Connection connection;
    try {
      connection = Connection.to(defaultBrokers).withEnvironment(variables);
    } catch (IllegalArgumentException e) {
      throw new UsageException(String.valueOf(e.getMessage()), e);
    }
    for (String broker : connection.bootstrapServers().split(",", -1)) {
      if (!broker.isBlank() && !broker.strip().matches("[^\\s@]+:\\d{1,5}")) {
        // Not quoted if it looks like a URL with a password.
        String shown = broker.contains("@") ? "" : " '" + broker.strip() + "'";
        throw new UsageException("the bootstrap server" + shown + " is not HOST:PORT");
      }
    }
    return connection;
  }

  private static void override(
      Map<String, String> variables, String variable, String option, @Nullable String value) {
    if (value == null) {
      return;
    }
    if (value.isBlank()) {
      // Most likely an unset shell variable, and the default would be another installation.
      throw new UsageException(option + " is empty");
    }
    variables.put(variable, value);
  }
}

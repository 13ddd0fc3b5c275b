package dev.dagspan.protocol;

import java.io.IOException;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How to reach one installation: the settings of a Kafka client, and the topics' names. */
public final class Connection {
  /** Where {@code dagspan server} has its embedded broker listen, unless told otherwise. */
  public static final String LOCAL_SERVER = "127.0.0.1:9092";

  private static final String BOOTSTRAP_SERVERS = "bootstrap.servers";
  private static final String KAFKA_VARIABLE = "DAGSPAN_KAFKA_";
  private static final int FILE_BYTES = 1024 * 1024;
  private static final Pattern SECRET_SETTING =
      Pattern.compile("password|secret|jaas\\.config|keystore\\.key|passphrase");
  private static final Pattern JAAS_WORD = Pattern.compile("[^\\s\"'=;]+");
  private static final Pattern JAAS_SYNTAX =
      Pattern.compile("required|requisite|sufficient|optional|username|password|.*LoginModule");

  private final Map<String, String> kafka;
  private final Topics topics;

  private Connection(Map<String, String> kafka, Topics topics) {
    this.kafka = Map.copyOf(kafka);
    this.topics = topics;
  }

  /** A connection to brokers such as {@code localhost:9092}. */
  public static Connection to(String bootstrapServers) {
    return new Connection(Map.of(BOOTSTRAP_SERVERS, bootstrapServers), Topics.DEFAULT);
  }

  /** A connection to the local server, or to what this process's environment names. */
  public static Connection fromEnvironment() {
    return to(LOCAL_SERVER).withEnvironment(System.getenv());
  }

  /**
   * The same, with what these variables say. Later ones win, and empty ones count as absent.
   *
   * <ol>
   *   <li>{@code DAGSPAN_COMMAND_CONFIG}: a Kafka properties file
   *   <li>{@code DAGSPAN_KAFKA_*}: one setting each, as {@code DAGSPAN_KAFKA_SASL_MECHANISM} for
   *       {@code sasl.mechanism}
   *   <li>{@code DAGSPAN_BOOTSTRAP_SERVER} and {@code DAGSPAN_PREFIX}
   * </ol>
   *
   * @throws IllegalArgumentException if the file cannot be read, or the prefix is not legal
   */
  public Connection withEnvironment(Map<String, String> variables) {
    String file = variables.getOrDefault("DAGSPAN_COMMAND_CONFIG", "");
    Connection base = file.isEmpty() ? this : withKafkaFile(Path.of(file));
    Map<String, String> settings = new HashMap<>();
    variables.forEach(
        (name, value) -> {
          if (name.startsWith(KAFKA_VARIABLE) && !value.isEmpty()) {
            String setting = name.substring(KAFKA_VARIABLE.length());
            settings.put(setting.toLowerCase(Locale.ROOT).replace('_', '.'), value);
          }
        });
    String brokers = variables.getOrDefault("DAGSPAN_BOOTSTRAP_SERVER", "");
    if (!brokers.isEmpty()) {
      settings.put(BOOTSTRAP_SERVERS, brokers);
    }
    String prefix = variables.getOrDefault("DAGSPAN_PREFIX", "");
    return base.withKafka(settings).withPrefix(prefix.isEmpty() ? topics.prefix() : prefix);
  }

  /**
   * The same, with the settings of a Kafka properties file in UTF-8.
   *
   * @throws IllegalArgumentException if the file cannot be read
   */
  public Connection withKafkaFile(Path file) {
    Properties properties = new Properties();
    String cannotRead = "cannot read the Kafka settings in " + file + ": ";
    try (var in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(FILE_BYTES + 1);
      if (bytes.length > FILE_BYTES) {
        throw new IOException("it is larger than 1 MiB");
      }
      String text = new String(bytes, StandardCharsets.UTF_8);
      properties.load(new StringReader(text.startsWith("\uFEFF") ? text.substring(1) : text));
    } catch (NoSuchFileException e) {
      throw new IllegalArgumentException(cannotRead + "no such file", e);
    } catch (AccessDeniedException e) {
      throw new IllegalArgumentException(cannotRead + "permission denied", e);
    } catch (IOException | IllegalArgumentException e) {
      throw new IllegalArgumentException(cannotRead + e.getMessage(), e);
    }
    Map<String, String> settings = new HashMap<>();
    properties.forEach((name, value) -> settings.put((String) name, (String) value));
    return withKafka(settings);
  }

  /** The same, with further settings for every Kafka client. */
  public Connection withKafka(Map<String, String> settings) {
    Map<String, String> merged = new HashMap<>(kafka);
    merged.putAll(settings);
    return new Connection(merged, topics);
  }

  /** The same, for the installation whose topics start with this prefix. */
  public Connection withPrefix(String prefix) {
    return new Connection(kafka, new Topics(prefix));
  }

  /** The settings for every Kafka client. They may hold secrets. */
  public Map<String, String> kafka() {
    return kafka;
  }

  public Topics topics() {
    return topics;
  }

  public String bootstrapServers() {
    return kafka.getOrDefault(BOOTSTRAP_SERVERS, "");
  }

  /** The text without this connection's secrets. Kafka quotes a setting that it cannot parse. */
  public String redact(String text) {
    List<String> secrets = new ArrayList<>();
    kafka.forEach(
        (name, value) -> {
          if (SECRET_SETTING.matcher(name).find() && !value.isBlank()) {
            secrets.add(value.strip());
            // In a malformed JAAS line, any word may be a piece of the password.
            Matcher word = JAAS_WORD.matcher(name.endsWith("jaas.config") ? value : "");
            while (word.find()) {
              if (!JAAS_SYNTAX.matcher(word.group()).matches()) {
                secrets.add(word.group());
              }
            }
          }
        });
    secrets.sort(Comparator.comparingInt(String::length).reversed());
    String redacted = text;
    for (String secret : secrets) {
      // Whole words only: hiding a short secret inside other words would give it away.
      redacted =
          redacted.replaceAll(
              "(?<!\\p{Alnum}[.]?)" + Pattern.quote(secret) + "(?![.]?\\p{Alnum})", "[hidden]");
    }
    return redacted;
  }

  /** Names the brokers only, so that no secret reaches a log. */
  @Override
  public String toString() {
    return bootstrapServers();
  }
}

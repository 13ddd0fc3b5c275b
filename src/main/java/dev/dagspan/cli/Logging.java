package dev.dagspan.cli;

/** Sets how much is logged. It takes effect only before the first logger is made. */
final class Logging {
  private static final String PREFIX = "org.slf4j.simpleLogger.";

  private Logging() {}

  /**
   * @param verbosity how often {@code --verbose} was given
   */
  static void configure(int verbosity) {
    setDefault("showDateTime", "true");
    setDefault("dateTimeFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSXXX");
    setDefault("showShortLogName", "true");
    setDefault("showThreadName", String.valueOf(verbosity > 1));
    setDefault("defaultLogLevel", pick(verbosity, "off", "warn", "info"));
    setDefault("log.dev.dagspan", pick(verbosity, "warn", "info", "debug"));
  }

  private static String pick(int verbosity, String... levels) {
    return levels[Math.min(verbosity, levels.length - 1)];
  }

  /** What an operator set in {@code JAVA_OPTS} stands. */
  private static void setDefault(String setting, String value) {
    System.getProperties().putIfAbsent(PREFIX + setting, value);
  }
}

package dev.dagspan.format.definition;

import java.util.List;

/** The fields of a definition, each with the spellings that it is read under. */
public enum Field {
  ID("id"),
  NAME("name"),
  NAMESPACE("namespace"),
  K("k"),
  MODE("mode"),
  PRICE("price"),
  SEED("seed"),
  PRIORITY("priority"),
  FAIL_FAST("failFast"),
  REPRICE("reprice"),
  PARAMS("params"),
  DEFAULTS("defaults"),
  TASKS("tasks"),
  DEPENDS_ON("dependsOn", "needs", "dependencies"),
  DURATION("duration"),
  COMMAND("command"),
  POOL("pool"),
  PAYLOAD("payload"),
  KIND("kind"),
  TRIGGER("trigger"),
  RETRIES("retries"),
  BACKOFF("backoff"),
  MAX_BACKOFF("maxBackoff"),
  TIMEOUT("timeout");

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable
  private final List<String> spellings;

  Field(String... spellings) {
    this.spellings = List.of(spellings);
  }

  List<String> spellings() {
    return spellings;
  }

  /** Whether the value is a length of time. */
  public boolean isTime() {
    return this == DURATION || this == BACKOFF || this == MAX_BACKOFF || this == TIMEOUT;
  }

  /** The name as dagspan writes it. */
  @Override
  public String toString() {
    return spellings.get(0);
  }
}

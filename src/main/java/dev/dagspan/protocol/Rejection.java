package dev.dagspan.protocol;

import com.fasterxml.jackson.annotation.JsonValue;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A record that was refused, and why. */
public record Rejection(
    Code code,
    String reason,
    @Nullable String namespace,
    @Nullable String run,
    Source source,
    Instant time) {

  /** Where the record was published. */
  public record Source(String topic, int partition, long offset) {}

  /** The kind of cause, for programs. */
  public enum Code {
    /** The record is malformed, or names what cannot be. */
    INVALID,
    /** A command names a run that the namespace does not hold. */
    UNKNOWN_RUN,
    /** The run's state does not allow the command, or another workflow has that id. */
    CONFLICT,
    /** The namespace is full, or Kafka refused; the same record may succeed later. */
    UNAVAILABLE;

    /** The name as it stands in JSON. */
    @JsonValue
    @Override
    public String toString() {
      return Json.spelling(this);
    }
  }
}

package dev.dagspan.streams.cluster;

import dev.dagspan.protocol.Topics;

/** The names that only the scheduler uses. All start with the prefix, so one ACL covers them. */
public record InternalNames(Topics topics) {
  public static final String STORE = "state";

  public String intakeGroup() {
    return topics.prefix() + ".intake";
  }

  public String schedulerGroup() {
    return topics.prefix() + ".scheduler";
  }

  public String inbox() {
    return schedulerGroup() + "-inbox";
  }

  /** Kafka Streams decides this name. */
  public String changelog() {
    return schedulerGroup() + "-" + STORE + "-changelog";
  }
}

package dev.dagspan.dashboard.feed;

import java.util.Optional;

/** Tells what keeps this process from doing its job. */
public interface Health {
  /** The trouble in a few words, or nothing if all is well. */
  Optional<String> trouble();
}

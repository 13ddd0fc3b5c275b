package dev.dagspan.dashboard.metrics;

import java.util.HashSet;
import java.util.Set;

/** The values of one label. Past a limit new ones share a value, so the series stay few. */
final class Labels {
  static final String OTHER = "(other)";

  private final int limit;
  private final Set<String> known = new HashSet<>();

  Labels(int limit) {
    this.limit = limit;
  }

  boolean admits(String value) {
    return known.contains(value) || (known.size() < limit && known.add(value));
  }

  String of(String value) {
    return admits(value) ? value : OTHER;
  }
}

package dev.dagspan.faults.check;

import dev.dagspan.faults.check.Transcript.Entry;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** All that the topics say of one attempt. */
final class Attempt {
  final String name;
  final List<Entry> dispatches = new ArrayList<>();
  final List<Entry> reports = new ArrayList<>();
  boolean started;

  /** The events with which it took its lane, and gave it up. */
  @Nullable Entry opening;

  @Nullable Entry closing;

  Attempt(String name) {
    this.name = name;
  }

  /** Only the first counts: a worker that died before it committed has a successor who reports. */
  Optional<Entry> result() {
    return reports.stream().filter(report -> !report.text("status").equals("running")).findFirst();
  }
}

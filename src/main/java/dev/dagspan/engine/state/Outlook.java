package dev.dagspan.engine.state;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A run's last forecast, and what has happened since. Not stored. */
public final class Outlook {
  public long estimatedEnd = Progress.NOT_YET;
  public List<String> criticalChain = List.of();

  /** Publishes the next summary. */
  public @Nullable Alarm alarm;

  public long publishedAt;
  public long forecastAt;

  /** Changes of tasks since the last forecast. They pay for the next one. */
  public long changes;

  /** Whether a retry or a resized pool has made the plan's order doubtful. */
  public boolean disturbed;

  public boolean forecasting;
}

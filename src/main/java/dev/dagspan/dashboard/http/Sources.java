package dev.dagspan.dashboard.http;

import dev.dagspan.dashboard.feed.Feed;
import dev.dagspan.dashboard.feed.Health;
import dev.dagspan.dashboard.metrics.Metrics;

/** What the routes answer from. */
public record Sources(Feed feed, Metrics metrics, Health health) {}

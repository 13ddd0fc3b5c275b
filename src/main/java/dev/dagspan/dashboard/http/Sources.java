package dev.dagspan.dashboard.http;

import dev.dagspan.client.DagspanClient;
import dev.dagspan.dashboard.feed.Feed;
import dev.dagspan.dashboard.feed.Health;
import dev.dagspan.dashboard.metrics.Metrics;
import dev.dagspan.dashboard.run.RunViews;

/** What the routes answer from, and the client through which they act. */
public record Sources(
    Feed feed, RunViews views, Metrics metrics, Health health, DagspanClient client) {}

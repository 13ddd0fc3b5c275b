package dev.dagspan.worker;

import java.time.Duration;

/** What a {@link Worker.Builder} has collected. */
record WorkerSettings(
    String namespace, String pool, String name, Duration grace, boolean readsEarly) {}

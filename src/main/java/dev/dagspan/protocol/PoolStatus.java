package dev.dagspan.protocol;

import java.time.Instant;

/**
 * A pool as it last stood.
 *
 * @param busy the lanes that hold an attempt; above {@code lanes} for a while after shrinking
 * @param queued the tasks that could start if they had a lane, and their run's k allowed it
 */
public record PoolStatus(
    String namespace, String pool, int lanes, int busy, int queued, Instant time) {}

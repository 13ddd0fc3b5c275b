/**
 * The Kafka Streams shell around the engine: load, call the engine, store, forward. Start at {@link
 * dev.dagspan.streams.Scheduler}. Internal.
 */
@NullMarked
package dev.dagspan.streams;

import org.jspecify.annotations.NullMarked;

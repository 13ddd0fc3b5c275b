/**
 * The scheduler as a state machine: an input and the time in, effects and store writes out. It has
 * no Kafka, clock, thread or randomness. Start at {@link dev.dagspan.engine.Engine}. Internal.
 */
@NullMarked
package dev.dagspan.engine;

import org.jspecify.annotations.NullMarked;

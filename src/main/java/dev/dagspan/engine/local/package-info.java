/** The engine without Kafka, on a clock that the caller moves. Internal. */
@NullMarked
package dev.dagspan.engine.local;

import org.jspecify.annotations.NullMarked;

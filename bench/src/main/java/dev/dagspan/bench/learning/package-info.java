/** Internal. The real engine on a virtual clock, with durations that are not as planned. */
@NullMarked
package dev.dagspan.bench.learning;

import org.jspecify.annotations.NullMarked;

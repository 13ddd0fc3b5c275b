/** Internal. How short the plans are, and how fast they are made. */
@NullMarked
package dev.dagspan.bench.scheduling;

import org.jspecify.annotations.NullMarked;

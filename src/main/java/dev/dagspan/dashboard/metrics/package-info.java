/** Internal. The Prometheus metrics. */
@NullMarked
package dev.dagspan.dashboard.metrics;

import org.jspecify.annotations.NullMarked;

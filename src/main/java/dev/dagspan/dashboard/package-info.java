/** Internal. A consumer of the output topics that serves pages, an HTTP API and metrics. */
@NullMarked
package dev.dagspan.dashboard;

import org.jspecify.annotations.NullMarked;

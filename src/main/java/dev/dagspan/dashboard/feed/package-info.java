/** Internal. Follows the output topics, and keeps a bounded picture of runs and pools. */
@NullMarked
package dev.dagspan.dashboard.feed;

import org.jspecify.annotations.NullMarked;

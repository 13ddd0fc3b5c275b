/**
 * The topics: creating and checking them, and watching the cluster while the scheduler runs.
 * Internal.
 */
@NullMarked
package dev.dagspan.streams.cluster;

import org.jspecify.annotations.NullMarked;

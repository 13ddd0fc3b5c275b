/** When a stream thread commits, and how long it sleeps. Internal. */
@NullMarked
package dev.dagspan.streams.pace;

import org.jspecify.annotations.NullMarked;

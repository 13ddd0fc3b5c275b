/** The commands that host a scheduler: {@code run} and {@code server}. Internal. */
@NullMarked
package dev.dagspan.cli.host;

import org.jspecify.annotations.NullMarked;

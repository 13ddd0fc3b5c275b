/** The commands that talk to a running scheduler. Internal. */
@NullMarked
package dev.dagspan.cli.remote;

import org.jspecify.annotations.NullMarked;

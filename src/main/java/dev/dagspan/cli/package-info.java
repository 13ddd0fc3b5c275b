/** The command line: its entry point, and what all commands share. Internal. */
@NullMarked
package dev.dagspan.cli;

import org.jspecify.annotations.NullMarked;

/** The commands that only read a workflow file, and the loading that all share. Internal. */
@NullMarked
package dev.dagspan.cli.file;

import org.jspecify.annotations.NullMarked;

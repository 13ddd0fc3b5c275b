/** Internal. The dashboard command, and the options of every command that serves HTTP. */
@NullMarked
package dev.dagspan.cli.dashboard;

import org.jspecify.annotations.NullMarked;

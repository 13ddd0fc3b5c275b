/** Internal. The inside of a run, read from its events only when someone looks at it. */
@NullMarked
package dev.dagspan.dashboard.run;

import org.jspecify.annotations.NullMarked;

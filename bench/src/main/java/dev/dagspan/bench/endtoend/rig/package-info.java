/** The work, the processes that do it, and the record of what they did. Internal. */
@NullMarked
package dev.dagspan.bench.endtoend.rig;

import org.jspecify.annotations.NullMarked;

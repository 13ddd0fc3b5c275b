/** Lower bounds on the makespan of any schedule, idle lanes allowed. */
@NullMarked
package dev.dagspan.core.bound;

import org.jspecify.annotations.NullMarked;

/** Schedules from prices. {@link dev.dagspan.core.schedule.Planner} is the way in. */
@NullMarked
package dev.dagspan.core.schedule;

import org.jspecify.annotations.NullMarked;

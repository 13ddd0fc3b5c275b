/** The processes that faults are done to, and the load on them. */
@NullMarked
package dev.dagspan.faults.rig;

import org.jspecify.annotations.NullMarked;

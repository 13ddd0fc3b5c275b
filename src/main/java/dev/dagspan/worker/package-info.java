/** Runs the attempts that the scheduler dispatches to a pool. Public API. */
@NullMarked
package dev.dagspan.worker;

import org.jspecify.annotations.NullMarked;

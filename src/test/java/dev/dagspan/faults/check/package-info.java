/** Checks the promise from the topics alone, with none of the code that keeps it. */
@NullMarked
package dev.dagspan.faults.check;

import org.jspecify.annotations.NullMarked;

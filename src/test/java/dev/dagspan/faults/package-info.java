/** Real faults in real processes, under load. {@code .ci/faults} runs them all. */
@NullMarked
package dev.dagspan.faults;

import org.jspecify.annotations.NullMarked;

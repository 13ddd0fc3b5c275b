/** Internal. The benchmarks' entry point, and what they share. */
@NullMarked
package dev.dagspan.bench;

import org.jspecify.annotations.NullMarked;

/** Measures whole installations, in processes of their own. Internal. */
@NullMarked
package dev.dagspan.bench.endtoend;

import org.jspecify.annotations.NullMarked;

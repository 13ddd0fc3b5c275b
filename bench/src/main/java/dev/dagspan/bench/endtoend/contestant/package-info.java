/** dagspan and its rivals, each as a server and a worker. Internal. */
@NullMarked
package dev.dagspan.bench.endtoend.contestant;

import org.jspecify.annotations.NullMarked;

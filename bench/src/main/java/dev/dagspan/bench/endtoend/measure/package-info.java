/** What is measured, one class for each kind of figure. Internal. */
@NullMarked
package dev.dagspan.bench.endtoend.measure;

import org.jspecify.annotations.NullMarked;

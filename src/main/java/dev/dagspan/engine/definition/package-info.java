/** A workflow compiled to arrays, and its stored form. Internal. */
@NullMarked
package dev.dagspan.engine.definition;

import org.jspecify.annotations.NullMarked;

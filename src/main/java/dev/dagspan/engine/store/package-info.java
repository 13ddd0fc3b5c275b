/** The layout of the state store: its keys, and the encoding of its values. Internal. */
@NullMarked
package dev.dagspan.engine.store;

import org.jspecify.annotations.NullMarked;

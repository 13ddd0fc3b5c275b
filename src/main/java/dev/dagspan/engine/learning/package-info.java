/**
 * What tasks are expected to take: from the definition, from earlier runs, and from their like.
 * Internal.
 */
@NullMarked
package dev.dagspan.engine.learning;

import org.jspecify.annotations.NullMarked;

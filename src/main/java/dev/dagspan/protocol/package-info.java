/**
 * The messages on dagspan's topics, the topics' names, and their JSON. Public API.
 *
 * <p>A message may gain fields in a later release. Readers ignore the fields that they don't know,
 * except in a {@link dev.dagspan.protocol.Workflow}, where an unknown field is an error.
 */
@NullMarked
package dev.dagspan.protocol;

import org.jspecify.annotations.NullMarked;

/** JSON and YAML as one stream of tokens, each with its text as typed and its place. Internal. */
@NullMarked
package dev.dagspan.format.syntax;

import org.jspecify.annotations.NullMarked;

/** From bytes to characters, and from a fault in them to a message that shows it. Internal. */
@NullMarked
package dev.dagspan.format.text;

import org.jspecify.annotations.NullMarked;

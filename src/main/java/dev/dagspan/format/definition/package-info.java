/** The fields of a workflow and the rules for them, which hold in every format. Internal. */
@NullMarked
package dev.dagspan.format.definition;

import org.jspecify.annotations.NullMarked;

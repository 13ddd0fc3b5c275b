/** Internal. Draws plans: Gantt charts as text and SVG, and graphs as DOT and Mermaid. */
@NullMarked
package dev.dagspan.format.draw;

import org.jspecify.annotations.NullMarked;

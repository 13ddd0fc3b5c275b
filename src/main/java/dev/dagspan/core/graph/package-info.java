/** Directed acyclic graphs on primitive arrays. Tasks are the numbers from 0. */
@NullMarked
package dev.dagspan.core.graph;

import org.jspecify.annotations.NullMarked;

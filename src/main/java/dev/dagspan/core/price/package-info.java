/**
 * Price functions, which say how urgent each task is: the built-in ones, and the means to add more.
 */
@NullMarked
package dev.dagspan.core.price;

import org.jspecify.annotations.NullMarked;

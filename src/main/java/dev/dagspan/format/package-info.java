/**
 * Reads the text that others wrote: workflow files, and the records on the input topics. Internal.
 *
 * <p>The ways in are {@link dev.dagspan.format.WorkflowFiles} and {@link
 * dev.dagspan.format.Records}. Whatever they are given, they return a valid message or throw {@link
 * dev.dagspan.format.InvalidInputException}.
 */
@NullMarked
package dev.dagspan.format;

import org.jspecify.annotations.NullMarked;

/** Tests of a workflow and its handlers, on the real engine and without Kafka. Public API. */
@NullMarked
package dev.dagspan.testing;

import org.jspecify.annotations.NullMarked;

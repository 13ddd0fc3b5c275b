/**
 * A real one-node Kafka broker in the process. Only this package touches Kafka's server classes.
 * Internal.
 */
@NullMarked
package dev.dagspan.embedded;

import org.jspecify.annotations.NullMarked;

/** Kafka clients as dagspan sets them up, and their failures in plain words. Internal. */
@NullMarked
package dev.dagspan.transport;

import org.jspecify.annotations.NullMarked;

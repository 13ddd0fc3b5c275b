/** Publishes workflows, controls runs and pools, and reads how they stand. Public API. */
@NullMarked
package dev.dagspan.client;

import org.jspecify.annotations.NullMarked;

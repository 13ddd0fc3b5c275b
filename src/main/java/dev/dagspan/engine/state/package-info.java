/**
 * What the engine holds in memory: pools, runs and alarms. All of it can be rebuilt from the store.
 * Internal.
 */
@NullMarked
package dev.dagspan.engine.state;

import org.jspecify.annotations.NullMarked;

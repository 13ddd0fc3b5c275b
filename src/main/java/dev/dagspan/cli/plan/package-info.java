/** Internal. The {@code plan} command, which needs no Kafka. */
@NullMarked
package dev.dagspan.cli.plan;

import org.jspecify.annotations.NullMarked;

/** What tests share: a broker, an installation on it, and ways to run the command line. */
@NullMarked
package dev.dagspan.support;

import org.jspecify.annotations.NullMarked;

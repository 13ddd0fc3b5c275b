/** Internal. The routes, the pages' files, and who may ask for them. */
@NullMarked
package dev.dagspan.dashboard.http;

import org.jspecify.annotations.NullMarked;

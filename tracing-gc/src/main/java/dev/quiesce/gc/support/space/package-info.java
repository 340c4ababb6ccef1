/** Which memory is free: the nursery, each context's chunk of it, and the old space. It may call {@code memory}. */
@NullMarked
package dev.quiesce.gc.support.space;

import org.jspecify.annotations.NullMarked;

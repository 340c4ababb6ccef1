/**
 * The algorithms that follow references, each within a pause. It may call {@code world}, {@code space}, {@code memory}
 * and the client's scanners.
 */
@NullMarked
package dev.quiesce.gc.support.trace;

import org.jspecify.annotations.NullMarked;

/**
 * Decides when to pause and which algorithm to run, and keeps the counts. It may call every other package under
 * {@code support}, and none of them calls it.
 */
@NullMarked
package dev.quiesce.gc.support.control;

import org.jspecify.annotations.NullMarked;

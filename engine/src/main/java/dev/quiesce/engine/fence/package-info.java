/** Owns the two halves of the store-load fence, and the epoch clock. May call diagnosis. */
@NullMarked
package dev.quiesce.engine.fence;

import org.jspecify.annotations.NullMarked;

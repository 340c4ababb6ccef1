/** Owns an object from retire until it is safe to dispose. May call diagnosis, fence, reader and dispose. */
@NullMarked
package dev.quiesce.engine.retire;

import org.jspecify.annotations.NullMarked;

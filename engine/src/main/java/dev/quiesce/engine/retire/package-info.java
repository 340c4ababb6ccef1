/** Owns an object from retire until it is safe to dispose. May call all but grace and domain. */
@NullMarked
package dev.quiesce.engine.retire;

import org.jspecify.annotations.NullMarked;

/** Owns running disposers, and noticing those that block. May call diagnosis. */
@NullMarked
package dev.quiesce.engine.dispose;

import org.jspecify.annotations.NullMarked;

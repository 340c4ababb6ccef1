/** Owns the threads that all domains and containers share. May call base and diagnosis. */
@NullMarked
package dev.quiesce.engine.background;

import org.jspecify.annotations.NullMarked;

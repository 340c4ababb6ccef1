/** Owns the threads that all domains and containers share. May call base. */
@NullMarked
package dev.quiesce.support.background;

import org.jspecify.annotations.NullMarked;

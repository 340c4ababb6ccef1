/** Owns running disposers, and noticing those that block. May call base, diagnosis and background. */
@NullMarked
package dev.quiesce.engine.dispose;

import org.jspecify.annotations.NullMarked;

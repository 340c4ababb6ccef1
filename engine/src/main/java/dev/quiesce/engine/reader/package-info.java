/** Owns the seats in which readers announce themselves. May call diagnosis and fence. */
@NullMarked
package dev.quiesce.engine.reader;

import org.jspecify.annotations.NullMarked;

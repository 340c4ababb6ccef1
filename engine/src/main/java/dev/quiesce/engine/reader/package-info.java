/** Owns the seats in which readers announce themselves, and guards. May call diagnosis and fence. */
@NullMarked
package dev.quiesce.engine.reader;

import org.jspecify.annotations.NullMarked;

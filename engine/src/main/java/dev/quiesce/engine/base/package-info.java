/** Owns small tools for threads, waiting and the stack. Calls no other package of the engine. */
@NullMarked
package dev.quiesce.engine.base;

import org.jspecify.annotations.NullMarked;

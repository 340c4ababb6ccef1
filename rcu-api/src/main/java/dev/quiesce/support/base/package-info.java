/** Owns small tools for threads, waiting, logging and the stack. Calls no other package of the support. */
@NullMarked
package dev.quiesce.support.base;

import org.jspecify.annotations.NullMarked;

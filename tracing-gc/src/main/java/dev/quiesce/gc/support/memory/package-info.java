/**
 * The heap's memory, the header of an object, and the tables that are kept beside them. It calls no other package of
 * the heap.
 */
@NullMarked
package dev.quiesce.gc.support.memory;

import org.jspecify.annotations.NullMarked;

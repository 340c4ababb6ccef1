/**
 * What the program holds and has done: its contexts, roots, logged stores and resources, and the protocol that stops
 * it. It may call {@code space}, {@code memory} and the client's slot handles.
 */
@NullMarked
package dev.quiesce.gc.support.world;

import org.jspecify.annotations.NullMarked;

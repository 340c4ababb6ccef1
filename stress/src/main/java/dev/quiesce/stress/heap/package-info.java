/** The traced heap at sizes that need a JVM of their own. */
@NullMarked
package dev.quiesce.stress.heap;

import org.jspecify.annotations.NullMarked;

/** The off-heap map with large values, beside other off-heap stores. */
@NullMarked
package dev.quiesce.benchmarks.offheap;

import org.jspecify.annotations.NullMarked;

/** {@code OffHeapMap} as a map and as a cache, beside other maps of bytes. */
@NullMarked
package dev.quiesce.benchmarks.offheap;

import org.jspecify.annotations.NullMarked;

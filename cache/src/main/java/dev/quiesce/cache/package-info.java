/** {@link dev.quiesce.cache.ResourceCache}: Caffeine decides what to evict, and a count of its users decides when it closes. */
@NullMarked
package dev.quiesce.cache;

import org.jspecify.annotations.NullMarked;

/** {@link dev.quiesce.cache.ResourceCache}: Caffeine decides what to evict, and a domain decides when it closes. */
@NullMarked
package dev.quiesce.cache;

import org.jspecify.annotations.NullMarked;

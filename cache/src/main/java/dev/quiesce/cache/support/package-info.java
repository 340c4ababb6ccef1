/** Data structures of the cache that know nothing of its keys, values or lock. Not public API. */
@NullMarked
package dev.quiesce.cache.support;

import org.jspecify.annotations.NullMarked;

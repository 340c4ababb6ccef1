/**
 * The parts of {@link dev.quiesce.collections.OffHeapMap}. Not exported, and not API.
 *
 * <p>{@code Index} maps a key to the address of an immutable entry, which {@code Entries} reads and writes. {@code
 * Space} hands out the blocks that entries occupy, and {@code Eras} keeps an unlinked entry from being freed. {@code Room}
 * finds memory for a write, and {@code Eviction} chooses what a cache drops.
 */
@NullMarked
package dev.quiesce.collections.support;

import org.jspecify.annotations.NullMarked;

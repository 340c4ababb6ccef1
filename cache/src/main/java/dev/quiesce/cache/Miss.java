package dev.quiesce.cache;

import dev.quiesce.cache.support.Line;
import org.jspecify.annotations.Nullable;

/** One caller's wait for a {@link Load}. */
abstract class Miss<K, V> extends Line.Member<Miss<K, V>> {
    final Table<K, V> table;
    final K key;
    final Loader<K, V> loader;

    /** The ids of the reads, loaders and disposers that the call was made inside. */
    final int[] inside;

    /** Null before it has joined one, and after it has left. Written under the lock, and volatile for its own thread. */
    volatile @Nullable Load<K, V> load;

    Miss(Table<K, V> table, K key, Loader<K, V> loader) {
        this.table = table;
        this.key = key;
        this.loader = loader;
        this.inside = table.nesting.ids();
    }

    // These all need the lock.

    /** Returns the rank that it gives its load: see {@link Places}. */
    int rank() {
        return Places.rankAt(inside.length);
    }

    /** Returns the line in which callers of its kind wait for a load. */
    abstract Line<Miss<K, V>> lineIn(Load<K, V> joined);

    /** Sees to it that its load, which is ready, gets run. */
    abstract void start(Load<K, V> ready);

    /** Notes that it no longer waits for others: it runs the load, or has left it, or that has ended. */
    abstract void stopWaiting();
}

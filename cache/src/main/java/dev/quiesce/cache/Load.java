package dev.quiesce.cache;

import dev.quiesce.cache.Entry.Hold;
import dev.quiesce.cache.Slot.Departure;
import dev.quiesce.cache.support.Line;
import java.util.concurrent.CompletionException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One load of a key, and the callers that wait for it.
 *
 * <pre>
 * State           Has a place  Waits for                                   Moves to
 * BEHIND_OLD      no           the key's earlier load, or its old value    IN_LINE
 * IN_LINE         no           a place                                     READY
 * READY           yes          one of its callers, or the executor         RUNNING; IN_LINE if no thread comes
 * RUNNING         yes          the loader                                  ENDED; READY if its thread is interrupted
 * </pre>
 *
 * A load that has not begun also ends when its last caller leaves, or the cache closes. {@link Loads} makes the moves, under
 * the lock. Once it has ended, nothing in it changes.
 */
final class Load<K, V> extends Line.Member<Load<K, V>> {
    enum State {
        BEHIND_OLD,
        IN_LINE,
        READY,
        RUNNING,
        ENDED
    }

    final Slot<K, V> slot;
    final int id;
    final Line<Miss<K, V>> threads = new Line<>();
    final Line<Miss<K, V>> futures = new Line<>();

    /** Pairs with its waiters' reads: one that sees it ended without the lock sees the outcome too, and has its hold. */
    volatile State state = State.BEHIND_OLD;

    /** The highest among its callers: see {@link Places}. */
    int rank;

    /** Set if it was invalidated while running. Its value then goes to its callers, and not to the cache. */
    @Nullable
    Departure<K, V> invalidation;

    /** What was given to the executor for it. */
    @Nullable
    Runnable task;

    /** If it succeeded, each caller that it had at the end has this hold once. */
    @Nullable
    Hold<K, V> result;

    /** What the loader threw; or, if it is {@link #refused}, why there will be no load. */
    @Nullable
    Throwable failure;

    boolean refused;

    Load(Slot<K, V> slot, int id) {
        this.slot = slot;
        this.id = id;
    }

    boolean hasEnded() {
        return state == State.ENDED;
    }

    /** Returns the caller that is to run it. A thread comes first, since the executor's may all be busy. */
    @Nullable
    Miss<K, V> firstCaller() {
        return threads.size() > 0 ? threads.first() : futures.first();
    }

    /** Returns the id of the load or value that its callers are waiting for, if there is just one such. */
    @Nullable
    Integer neededId() {
        if (state != State.RUNNING && state != State.BEHIND_OLD) {
            return null;
        }
        if (slot.running != null) {
            return slot.running.id;
        }
        Entry<K, V> old = slot.oldest();
        return old == null ? null : old.id;
    }

    /** Wakes the threads that wait for it, in order. It has ended, so this needs no lock. */
    void wakeThreads() {
        for (Miss<K, V> miss = threads.first(); miss != null; miss = miss.behind()) {
            Thread thread = ((BlockingMiss<K, V>) miss).thread;
            if (thread != Thread.currentThread()) {
                LockSupport.unpark(thread);
            }
        }
    }

    /** Returns what a caller of a load that has failed is to get. */
    RuntimeException newFailure() {
        return refused && failure != null ? new IllegalStateException(failure.getMessage()) : failed(slot.key, failure);
    }

    static CompletionException failed(Object key, @Nullable Throwable cause) {
        return new CompletionException("Loading key " + key + " failed: " + cause, cause);
    }

    /** One caller's wait for a {@link Load}. */
    abstract static class Miss<K, V> extends Line.Member<Miss<K, V>> {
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
}

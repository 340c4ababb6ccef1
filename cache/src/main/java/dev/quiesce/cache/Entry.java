package dev.quiesce.cache;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Guard;
import dev.quiesce.Reloadable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One load of a key, from its start until its value has been disposed. The value lives in a {@link Reloadable} that is
 * never set, which does the reading, the retaining and the retiring. Unless they say otherwise, the plain fields
 * are guarded by the {@link Table}'s monitor.
 */
final class Entry<K, V> {
    final K key;

    /** Completes, never exceptionally, when the load has ended. */
    final CompletableFuture<Void> loaded = new CompletableFuture<>();

    /** Completes when the value has been disposed or the load has failed. Fails if a holder was dropped. */
    final CompletableFuture<Void> gone = new CompletableFuture<>();

    // The loading thread writes these four. Caffeine, the table's monitor and the future loaded each publish them.
    @Nullable
    V value;

    @Nullable
    Reloadable<V> cell;

    @Nullable
    Throwable failure;

    int weight;

    // For Lookups: how many hits Caffeine was told of, in which period, and the period in which it has had enough.
    int recorded;
    int recordedIn;
    volatile int quietIn;

    /** The thread inside the loader, until the load ends. */
    volatile @Nullable Thread loading = Thread.currentThread();

    /** The thread inside the disposer, once it has begun. */
    volatile @Nullable Thread disposing;

    /** Callers that missed and were promised this value. The cell stays open for them even if the entry is evicted. */
    volatile int pins = 1;

    /** Whether new callers are turned away. */
    volatile boolean evicted;

    /** The {@link System#nanoTime} of the eviction, which {@link #evicted} publishes. */
    long evictedAt;

    /** Whether it is on the table's stack of entries to close. */
    boolean due;

    @Nullable
    Entry<K, V> nextDue;

    /** An evicted entry of the same key, where overlap is allowed. */
    @Nullable
    Entry<K, V> older;

    Entry(K key) {
        this.key = key;
    }

    boolean isLoadingHere() {
        return Thread.currentThread().equals(loading);
    }

    /** Returns the cell of an entry whose load succeeded. */
    Reloadable<V> cell() {
        return requireNonNull(cell);
    }

    /** Returns the value of such an entry, which may have been disposed. */
    V value() {
        return requireNonNull(value);
    }

    /** Returns the value, open until the guard closes, or null if the cell has been closed since the lookup. */
    @Nullable
    V protect(Guard guard) {
        try {
            return cell().get(guard);
        } catch (IllegalStateException closed) {
            return null;
        }
    }

    /** Returns the hold taken on the cell, or null if that has been closed since the lookup. */
    <R> @Nullable R ifOpen(Function<Reloadable<V>, R> hold) {
        try {
            return hold.apply(cell());
        } catch (IllegalStateException closed) {
            return null;
        }
    }

    /** Returns whether a {@code Retained} is open, or was dropped. It may run disposers, so hold no lock. */
    boolean isRetained() {
        return loading == null && cell != null && (cell.retainCount() > 0 || gone.isCompletedExceptionally());
    }

    /** Returns whether more than a grace period stands between this entry and its disposal. Hold no lock. */
    boolean isHeld() {
        return pins > 0 || isRetained();
    }

    /** Returns whether only a grace period stands between this evicted entry and its disposal. Hold no lock. */
    boolean awaitsGuards() {
        return disposing == null && !isHeld();
    }

    /** Returns whether the entry is known to be waiting for something other than guards, or than this thread. */
    boolean isBusyElsewhere() {
        Thread worker = loading != null ? loading : disposing;
        return worker != null ? !worker.equals(Thread.currentThread()) : isRetained();
    }
}

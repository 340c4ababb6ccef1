package dev.quiesce.snapshot;

import static java.util.Objects.requireNonNull;

import dev.quiesce.engine.reader.SeatPool;
import dev.quiesce.engine.reader.ThreadTable;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Every thread's cache of one storage.
 *
 * <p>Virtual threads take turns with a few caches, and leave the current snapshot in them, so that they need not contend
 * for its count. Borrowing is a fence. So a snapshot that was stale before its cache was seen free can be taken at once,
 * and it is: by the update that replaced it, or else by the thread that had the cache then. {@link Sweeps} says when a
 * platform thread's can.
 */
final class Caches<T extends @Nullable Object> {
    /** Disposers must not run inside the table, since one that loads would give its thread a second cache. */
    private final AtomicReference<@Nullable Cache<T>> ofDeadThreads = new AtomicReference<>();

    private final ThreadTable<Cache<T>> ofPlatformThreads = new ThreadTable<>(Caches::newArray, this::noteDead);
    private final SeatPool<Cache<T>> ofVirtualThreads = new SeatPool<>(() -> Cache.create(this::giveBack));
    private final Consumer<Cache<T>> evictIfStaleAndFree = this::evictIfStaleAndFree;
    private final Supplier<@Nullable Snapshot<T>> current;

    /** Creates the caches of a storage whose current snapshot, or null once it is closed, {@code current} loads. */
    Caches(Supplier<@Nullable Snapshot<T>> current) {
        this.current = current;
    }

    @Nullable
    Cache<T>[] threadIndex() {
        return ofPlatformThreads.index();
    }

    /** Returns the current thread's cache, which the caller must enter. */
    Cache<T> findOrAdd(Thread thread) {
        if (Threads.isVirtual(thread)) {
            return ofVirtualThreads.findOrBorrow(thread);
        }
        Cache<T> cache = ofPlatformThreads.find(thread);
        if (cache == null) {
            cache = ofPlatformThreads.add(thread, Cache.create(null));
            releaseRemoved();
        }
        return cache;
    }

    private void giveBack(Cache<T> borrowed) {
        if (ofVirtualThreads.giveBack(borrowed)) {
            evictIfStaleAndFree(borrowed);
        } else {
            borrowed.replace(null);
        }
    }

    /** Releases what virtual threads have left behind. Call it after each change of the current snapshot. */
    void releaseLeftBehind() {
        // Pairs with giveBack: either we see a cache free, or its borrower sees that its snapshot is stale.
        ofVirtualThreads.forEachKept(evictIfStaleAndFree);
    }

    private void evictIfStaleAndFree(Cache<T> cache) {
        Snapshot<T> stale = staleIn(cache);
        if (stale != null && !cache.isOnLoan()) {
            cache.evict(stale);
        }
    }

    /** Empties and forgets the caches of dead threads. */
    void releaseDead() {
        ofPlatformThreads.sweep();
        ofVirtualThreads.sweep(this::noteDead);
        releaseRemoved();
    }

    private void noteDead(Cache<T> cache) {
        do {
            cache.nextDead = ofDeadThreads.get();
        } while (!ofDeadThreads.compareAndSet(cache.nextDead, cache));
    }

    private void releaseRemoved() {
        for (Cache<T> cache = ofDeadThreads.get(); cache != null; cache = ofDeadThreads.get()) {
            if (ofDeadThreads.compareAndSet(cache, cache.nextDead)) { // A cache comes here once, so there is no ABA.
                try {
                    warnIfOpen(cache);
                } finally {
                    cache.replace(null);
                }
            }
        }
    }

    private static void warnIfOpen(Cache<?> dead) {
        if (dead.isOpenAcquire()) {
            Log.warnQuietly(
                    "Thread {} died with a SnapshotGuard open, which has been released for it;"
                            + " close guards with try-with-resources",
                    Threads.describe(requireNonNull(dead.owner())));
        }
    }

    /** Makes each open guard empty its cache when it closes. */
    void keepNothing() {
        forEachCache(Cache::keepNothing);
    }

    boolean isClosed() {
        return current.get() == null;
    }

    /** Returns whether visiting every cache is cheap enough for each update to do. */
    boolean areFew() {
        return ofPlatformThreads.members().length + ofVirtualThreads.overflowSize() <= ThreadTable.FEW_THREADS;
    }

    /** Returns the caches that hold a snapshot which has been replaced. */
    List<StaleCache<T>> findStale() {
        List<StaleCache<T>> stale = new ArrayList<>();
        forEachCache(cache -> {
            Snapshot<T> held = staleIn(cache);
            if (held != null) {
                stale.add(new StaleCache<>(cache, held));
            }
        });
        return stale;
    }

    private @Nullable Snapshot<T> staleIn(Cache<T> cache) {
        // In this order: what a cache held was current once, so if it is not current afterwards it never will be.
        Snapshot<T> held = cache.snapshotVolatile();
        return held == current.get() ? null : held;
    }

    private void forEachCache(Consumer<Cache<T>> action) {
        for (Cache<T> cache : ofPlatformThreads.members()) {
            action.accept(cache);
        }
        ofVirtualThreads.forEach(action);
    }

    @SuppressWarnings("unchecked") // The array never leaves this class and its table.
    private static <T extends @Nullable Object> Cache<T>[] newArray(int length) {
        return (Cache<T>[]) new Cache<?>[length];
    }

    /** Here and not in Storage, so that verifying that class loads nothing before it has checked the jars' versions. */
    static <T extends @Nullable Object> @Nullable Cache<T> findFast(
            @Nullable Cache<T>[] index, int mask, Thread thread) {
        return ThreadTable.findFast(index, mask, thread);
    }
}

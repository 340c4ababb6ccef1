package dev.quiesce.snapshot;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.MustBeClosed;
import dev.quiesce.Disposer;
import dev.quiesce.DomainOptions;
import dev.quiesce.engine.diagnosis.FailureHandler;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.engine.dispose.Disposals;
import dev.quiesce.engine.domain.Rehearsal;
import dev.quiesce.engine.fence.Fences;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Misuse;
import dev.quiesce.support.base.OutOfLine;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiFunction;
import org.jspecify.annotations.NonNull;
import org.jspecify.annotations.Nullable;

/**
 * Holds a value that is read far more often than it is replaced, and disposes of each one once no thread holds it.
 *
 * <p>Each platform thread caches the snapshot that it last loaded, so a load of an unchanged value has no fence, no
 * atomic update and, once compiled, no allocation. The price is that a replaced value lives until each thread that
 * cached it loads again, dies or {@linkplain #loadWithTlsRelease lets go}. On HotSpot 21 or later on x86-64 it
 * is also taken from idle threads, unless {@code -Dquiesce.fence=full} is set. A virtual thread borrows a cache for each outermost
 * guard, at the price of two fences, and holds up nothing between its guards.
 *
 * <p>Without a {@link ReclaimerThread}, whichever thread lets go of a value last disposes of it, and that may be a
 * reader. What a disposer throws goes to the failure handler. Null is a value, and is never disposed. Any thread may call
 * any method.
 *
 * @param <T> the type of value
 */
public final class Storage<T extends @Nullable Object> implements AutoCloseable {
    static {
        Jars.requireOneVersion(); // First, since what follows may not link.
    }

    /*
     * Each update publishes a new Snapshot, which is never published again. Its identity is thus the version, and one
     * load reads value and version together. A snapshot is counted once while it is current, and once for each Cache
     * that holds it. Guards are not counted there: they raise their own cache's depth, and a cache keeps its snapshot
     * while that is above zero. Sweeps says when another thread may empty a cache, and Values says when the end of
     * a snapshot is the end of its value.
     */

    static {
        Rehearsal.run(Storage::rehearse);
    }

    private final Caches<T> caches;

    /** A copy of the thread table's index, two loads nearer to the reader. A stale one only misses. */
    private @Nullable Cache<T>[] threadIndex;

    private int threadMask;

    // The slow paths of a load, linked ahead of time: the first call may come at the very end of the stack.
    private final BiFunction<Storage<T>, Thread, Cache<T>> findOrAdd = Storage::findOrAdd;
    private final BiFunction<Storage<T>, Cache<T>, Snapshot<T>> refresh = Storage::refresh;

    private final Values<T> values;
    private final Sweeps<T> sweeps;
    private final @Nullable ReclaimerThread reclaimer;

    /** Orders updates and close. Readers never take it, and no disposer runs under it. */
    private final ReentrantLock writing = new ReentrantLock();

    /** Null once closed. */
    private volatile @Nullable Snapshot<T> current;

    /** Creates a storage that closes each value that is {@link AutoCloseable}. */
    public Storage(T initial) {
        this(initial, FailureHandler::closeIfCloseable);
    }

    /** Creates a storage whose values are disposed by their last holder. */
    public Storage(T initial, Disposer<? super @NonNull T> disposer) {
        this(initial, disposer, null);
    }

    /**
     * Creates a storage whose values are disposed on {@code reclaimer}. If that is null, or once it has been closed,
     * they are disposed by their last holder.
     */
    public Storage(T initial, Disposer<? super @NonNull T> disposer, @Nullable ReclaimerThread reclaimer) {
        this(initial, disposer, reclaimer, DomainOptions.defaults());
    }

    /**
     * Creates a storage that takes its name, failure handler, stall time and time-out for closing from {@code options}. With background
     * reclamation off it starts no thread, and each update sweeps the caches. Values are disposed one by one, so the
     * thresholds mean nothing here.
     *
     * @throws IllegalArgumentException if the options have an executor, whose place {@code reclaimer} takes
     */
    public Storage(
            T initial,
            Disposer<? super @NonNull T> disposer,
            @Nullable ReclaimerThread reclaimer,
            DomainOptions options) {
        Fences.checkSetting();
        Misuse.refuseExecutor(options, "Storage", "give it a ReclaimerThread");
        String name = options.name().orElse("Storage");
        String owner = options.name().map(given -> "storage " + given).orElse("a Storage");
        Disposals disposals = new Disposals(name, owner, options, (slow, blocked, nanos) -> askForSweep());
        this.reclaimer = reclaimer;
        this.values = new Values<>(requireNonNull(disposer, "disposer"), disposals, reclaimer, this::askForSweep);
        this.caches = new Caches<>(() -> current);
        this.sweeps = new Sweeps<>(name, owner, options, caches, values);
        this.threadIndex = caches.threadIndex();
        this.threadMask = threadIndex.length - 1;
        this.current = values.newSnapshot(initial);
    }

    /**
     * Returns a guard on the newest value or, if this thread already has one open, on the same value as that. Never
     * waits for a writer. Without a reclaimer thread, it may dispose of the value that this thread had cached.
     *
     * @throws IllegalStateException if this storage is closed
     */
    @MustBeClosed
    public SnapshotGuard<T> load() {
        Thread thread = Thread.currentThread();
        @Nullable Cache<T>[] index = threadIndex;
        Headroom.require(index);
        Cache<T> cache = Caches.findFast(index, threadMask, thread);
        if (cache == null) {
            cache = OutOfLine.call(findOrAdd, this, thread);
        }
        return new SnapshotGuard<>(thread, cache, enter(cache).value()); // Allocated first, since that may fail.
    }

    private Snapshot<T> enter(Cache<T> cache) {
        cache.enter();
        // Pairs with the store in update or close: see Cache.enter.
        Snapshot<T> snapshot = current;
        return snapshot != null && cache.holds(snapshot) ? snapshot : OutOfLine.call(refresh, this, cache);
    }

    /**
     * Like {@link #load}, but this thread's cache is emptied when its outermost guard closes, unless {@link
     * SnapshotGuard.Tls#retain} cancels that. For a thread that will not read again soon.
     *
     * @throws IllegalStateException if this storage is closed
     */
    @MustBeClosed
    @SuppressWarnings("MustBeClosedChecker") // The caller closes it.
    public SnapshotGuard<T> loadWithTlsRelease() {
        SnapshotGuard<T> guard = load();
        guard.cache().scheduleRelease(true);
        return guard;
    }

    /**
     * Publishes {@code value}: an outermost load that starts after this returns sees it, or a later one. Legal inside a
     * guard or a disposer, and never waits for a reader. It pauses if the reclaimer thread has fallen far behind.
     *
     * <p>An instance that is current, or still held by a guard, may be published again, and is disposed only once. One
     * whose disposal has begun counts as a new value, as it would when it comes back from a pool.
     *
     * @throws IllegalStateException if this storage is closed; the caller keeps the value
     */
    public void update(T value) {
        Headroom.require();
        Snapshot<T> replaced = publish(value);
        if (replaced != null) {
            replaced.release();
        }
        if (sweeps.afterUpdate()) {
            watchStaleCaches();
        }
        refreshThreadIndex();
        if (reclaimer != null) {
            reclaimer.keepPace();
        }
    }

    /**
     * Empties every thread's cache and lets go of the current value. Never waits for a reader: an open guard stays
     * valid, and its value is disposed when it closes. A second call only disposes of what a guard had no stack or
     * memory left for. Without a reclaimer thread it runs disposers, and waits for any that a sweep is running, so hold
     * no lock that they need.
     *
     * <p>This must not race with a load, which has no fence to make itself seen. Stop the loads first.
     */
    @Override
    public void close() {
        Headroom.requireForDisposers();
        Snapshot<T> last;
        writing.lock();
        try {
            last = current;
            current = null; // Pairs with load.
        } finally {
            writing.unlock();
        }
        if (last != null) {
            finishClosing(last);
        } else {
            values.endDeferred();
        }
    }

    private void finishClosing(Snapshot<T> last) {
        boolean someLeft = true;
        try {
            try {
                caches.keepNothing();
            } finally {
                last.release();
                sweeps.releaseLeftBehind();
            }
            someLeft = sweeps.sweep();
            sweeps.awaitOthers();
        } finally {
            if (someLeft) {
                askForSweep();
            }
        }
    }

    /** Returns the snapshot that was replaced, or null if the value was current already. */
    private @Nullable Snapshot<T> publish(T value) {
        writing.lock();
        try {
            Snapshot<T> newest = current;
            if (newest == null) {
                throw new IllegalStateException("Storage is closed, and takes no updates; the caller keeps the value");
            }
            if (newest.value() == value) {
                return null;
            }
            current = values.newSnapshot(value); // Pairs with load.
            return newest;
        } finally {
            writing.unlock();
        }
    }

    private Cache<T> findOrAdd(Thread thread) {
        Cache<T> cache = caches.findOrAdd(thread);
        refreshThreadIndex();
        return cache;
    }

    private void refreshThreadIndex() {
        @Nullable Cache<T>[] index = caches.threadIndex();
        if (threadIndex != index || threadMask != index.length - 1) {
            threadIndex = index;
            threadMask = index.length - 1;
        }
    }

    private static void rehearse() {
        Rehearsal.borrowedSeat();
        try (Storage<Integer> storage = new Storage<>(0, value -> {}, null, Rehearsal.OPTIONS)) {
            try (SnapshotGuard<Integer> outer = storage.loadWithTlsRelease();
                    SnapshotGuard<Integer> inner = storage.load()) {
                storage.update(1);
            }
            try (SnapshotGuard<Integer> usual = storage.load()) {
                requireNonNull(usual.get());
            }
        }
    }

    /** For tests. */
    boolean isOnlyPatrolled() {
        return sweeps.isOnlyPatrolled();
    }

    private void askForSweep() {
        sweeps.wake();
    }

    private void watchStaleCaches() {
        if (reclaimer == null) {
            askForSweep();
        } else {
            reclaimer.watch(sweeps);
        }
    }

    /** The slow path of a load: returns the snapshot that the entered cache holds from now on. */
    private Snapshot<T> refresh(Cache<T> cache) {
        for (Snapshot<T> newest = current; newest != null; newest = current) {
            if (cache.isNested()) {
                return requireNonNull(cache.snapshotVolatile());
            }
            if (newest.tryRetain()) { // Fails only if it has been replaced since.
                cache.replace(newest);
                // Pairs with update: either it finds this snapshot in our cache, or we see that it was replaced.
                if (current != newest) {
                    watchStaleCaches();
                }
                return newest;
            }
        }
        if (!cache.tryExit()) {
            cache.finishExit();
        }
        throw new IllegalStateException("Storage is closed; stop loading from it before closing it");
    }
}

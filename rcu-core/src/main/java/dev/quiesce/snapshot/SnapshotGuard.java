package dev.quiesce.snapshot;

import dev.quiesce.Retained;
import dev.quiesce.support.base.Misuse;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one snapshot of a {@link Storage} alive. All the guards that a thread has open on a storage share a snapshot,
 * and may close in any order.
 *
 * <p>No method blocks. Each throws {@link IllegalStateException} on a thread other than the one that loaded, and each
 * but {@link #close} does so once the guard is closed.
 *
 * @param <T> the type of value
 */
public final class SnapshotGuard<T extends @Nullable Object> implements Retained<T> {
    /*
     * Each load makes a new guard, which is how a second close can be told from another guard's first. Escape analysis
     * removes it only if it is passed to nothing that stays out of line, so slow paths take its fields instead.
     */

    private final Cache<T> cache;
    private final T value;

    /** Null once closed. */
    private @Nullable Thread owner;

    SnapshotGuard(Thread owner, Cache<T> cache, T value) {
        this.owner = owner;
        this.cache = cache;
        this.value = value;
    }

    /** Returns the value, which is null if null was stored. Do not use it after this guard closes. */
    @Override
    public T get() {
        requireUsable();
        return value;
    }

    /** Returns whether the value is not null. */
    public boolean isPresent() {
        return get() != null;
    }

    /** Returns how many guards this thread has open on the storage, this one included. */
    public int refCount() {
        requireUsable();
        return (int) Math.min(cache.depth(), Integer.MAX_VALUE);
    }

    /** Returns the controls of this thread's cache, usable while this guard is. */
    public Tls tls() {
        requireUsable();
        return new Tls(this);
    }

    /**
     * Ends this guard, and no other. A second call does nothing. If this empties the thread's cache and the storage has
     * no reclaimer thread, it may run the disposer.
     */
    @Override
    public void close() {
        // Only a method this small is inlined into the exception path of try-with-resources, which has never run.
        // Before JDK 22, a call left there would force the guard onto the heap.
        end();
    }

    private void end() {
        if (owner != null) {
            requireUsable();
            boolean done = cache.tryExit();
            owner = null; // After all that can overflow the stack, and before a disposer, which may close this again.
            if (!done) {
                cache.finishExit();
            }
        }
    }

    Cache<T> cache() {
        requireUsable();
        return cache;
    }

    private void requireUsable() {
        if (owner != Thread.currentThread()) {
            throw Misuse.notUsable("SnapshotGuard", owner, "each thread must load its own");
        }
    }

    /**
     * Says whether a thread keeps its snapshot when its outermost guard closes. There is one flag for each thread and
     * storage, which nested guards share, and which is cleared when it acts. A virtual thread holds up nothing either way.
     * The methods throw as those of the guard do.
     */
    public static final class Tls {
        private final SnapshotGuard<?> guard;

        private Tls(SnapshotGuard<?> guard) {
            this.guard = guard;
        }

        /** Makes the outermost guard empty the cache when it closes. */
        public void scheduleRelease() {
            guard.cache().scheduleRelease(true);
        }

        /** Cancels a scheduled release. */
        public void retain() {
            guard.cache().scheduleRelease(false);
        }

        /** Returns whether a release is scheduled. */
        public boolean releaseScheduled() {
            return guard.cache().releaseScheduled();
        }
    }
}

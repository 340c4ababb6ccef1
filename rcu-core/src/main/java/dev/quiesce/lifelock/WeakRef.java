package dev.quiesce.lifelock;

import com.google.errorprone.annotations.MustBeClosed;
import dev.quiesce.support.base.Headroom;
import org.jspecify.annotations.Nullable;

/**
 * A reference that gives access to its target until the life lock begins to close, and never after. It does not delay
 * that close. Any number of threads may share one, and no method blocks.
 *
 * @param <T> the type of target
 */
public final class WeakRef<T> {
    private final Life life;

    /** Dropped once the life is known to be retired: that frees the target, and keeps refusals off the count. */
    private volatile @Nullable T target;

    WeakRef(Life life, T target) {
        this.life = life;
        this.target = target;
    }

    /**
     * Returns a reference that holds up the lock's close until it is itself closed, or null once closing has begun.
     * Holders do not exclude each other. Try-with-resources accepts the null.
     */
    @MustBeClosed
    public @Nullable StrongRef<T> lock() {
        T value = target;
        if (value == null) {
            return null;
        }
        Life held = life;
        Headroom.require(held);
        if (!held.tryAcquire()) {
            expire();
            return null;
        }
        Thread thread = Thread.currentThread();
        try {
            return new StrongRef<>(thread, held, Holders.add(thread, held.id()), value);
        } catch (OutOfMemoryError failure) {
            held.release(1);
            throw failure;
        }
    }

    /** Returns whether closing has begun. True is final; false may be out of date by the time it is returned. */
    public boolean expired() {
        if (target != null && life.isRetired()) {
            expire();
        }
        return target == null;
    }

    boolean refersTo(Object candidate) {
        return target == candidate;
    }

    void expire() {
        target = null;
    }
}

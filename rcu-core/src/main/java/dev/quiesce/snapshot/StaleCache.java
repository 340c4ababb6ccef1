package dev.quiesce.snapshot;

import org.jspecify.annotations.Nullable;

/** A cache, and the replaced snapshot that a sweep saw in it. */
record StaleCache<T extends @Nullable Object>(Cache<T> cache, Snapshot<T> snapshot) {
    boolean isIdle() {
        return cache.isBorrowed() ? !cache.isOnLoan() : !cache.isOpenAcquire();
    }

    /** A borrowed cache is not: its last borrower, or an update, is about to empty it. */
    boolean isLeftToSweeps() {
        return !cache.isBorrowed() && isIdle();
    }

    void evict() {
        cache.evict(snapshot);
    }

    // Written out: on JDK 17 a record's generated methods leave its types in a static cache, which pins their loader.

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof StaleCache<?> stale && stale.cache == cache && stale.snapshot == snapshot;
    }

    @Override
    public int hashCode() {
        return 31 * cache.hashCode() + snapshot.hashCode();
    }
}

package dev.quiesce.collections.support;

import dev.quiesce.support.Retired;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of one shard's history: what a reader protects, and a writer retires, in place of entries. See {@link Eras}.
 * The fields that are not volatile belong to the shard's lock.
 */
final class Era extends Retired {
    /** The most entries that are displaced in one era. Beyond this a write gains little, and garbage grows. */
    static final int MAX_ENTRIES = 16;

    private static final AtomicLongFieldUpdater<Era> REACH = AtomicLongFieldUpdater.newUpdater(Era.class, "reach");

    private static final int ADDRESS_BITS = Words.ADDRESS_BITS + Chunk.ALIGNMENT_BITS;
    private static final long SCATTERED = 1;

    final long number;

    /** The entries that were displaced, each with its size above its address. */
    final long[] garbage = new long[MAX_ENTRIES];

    int count;
    long garbageBytes;

    /** The size of the garbage when the era ended. */
    long retiredBytes;

    /** The next in the shard's queue, or among its spares. */
    @Nullable
    Era following;

    /** Links the eras that have ended and are yet to be retired. It belongs to whoever is about to retire them. */
    @Nullable
    Era nextToRetire;

    private volatile long reach;
    private volatile boolean disposed;

    Era(long number) {
        this.number = number;
        this.reach = number;
    }

    /** The size has 24 bits, in units of the alignment: enough for the largest entry, however scattered. */
    static long item(long entry, int bytes, boolean scattered) {
        return ((long) (bytes >>> Chunk.ALIGNMENT_BITS) << ADDRESS_BITS) | entry | (scattered ? SCATTERED : 0);
    }

    static boolean isScattered(long item) {
        return (item & SCATTERED) != 0;
    }

    static long entryOf(long item) {
        return item & ((1L << ADDRESS_BITS) - 1) & -Chunk.ALIGNMENT;
    }

    static int bytesOf(long item) {
        return (int) (item >>> ADDRESS_BITS) << Chunk.ALIGNMENT_BITS;
    }

    /** Returns the number of the last era whose entries this one's readers may hold. */
    long reach() {
        return reach;
    }

    /** For a reader that protects this era, and finds that {@code later} has begun. */
    void extendTo(Era later) {
        REACH.accumulateAndGet(this, later.number, Math::max); // Pairs with Eras.sift: it sees this, or we its unlink.
    }

    boolean isDisposed() {
        return disposed;
    }

    void markDisposed() {
        disposed = true; // Pairs with isDisposed: this era's readers come before the reuse of what they read.
    }
}

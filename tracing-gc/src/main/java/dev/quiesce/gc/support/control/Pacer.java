package dev.quiesce.gc.support.control;

import dev.quiesce.gc.support.space.OldSpace;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Decides when an old-space cycle starts, and taxes allocation so that it ends before the old space fills. The rate
 * depends on how full the space is, not on how large, and so does the length of a slice.
 */
final class Pacer {
    /** A heap of the smallest objects costs this much to collect, per byte in use. */
    private static final int WORK_PER_USED_BYTE = 2;

    /** Bounds a slice when the heap is nearly full. If that is too slow, a full collection follows. */
    private static final int HIGHEST_RATE = 32;

    private final OldSpace old;
    private final long nurseryBytes;
    private final long sliceBytes;

    /** Work owed. Only a count: the lock orders the work itself. */
    private final AtomicLong debt = new AtomicLong();

    /** Work owed for each byte allocated. Changes only in a pause. */
    private long rate;

    private long trigger;

    Pacer(OldSpace old, long nurseryBytes, long sliceBytes) {
        this.old = old;
        this.nurseryBytes = nurseryBytes;
        this.sliceBytes = sliceBytes;
        cycleEnded(0);
    }

    /** Any running context may call this. */
    void tax(long allocatedBytes) {
        if (rate > 0) {
            debt.addAndGet(rate * allocatedBytes);
        }
    }

    boolean isSliceDue() {
        return debt.get() >= sliceBytes;
    }

    long takeDebt() {
        return debt.getAndSet(0);
    }

    boolean isCycleDue() {
        return old.usedBytes() >= trigger;
    }

    /** Sets a rate that is enough even if all that is allocated from now on gets promoted. */
    void cycleBegan() {
        long runway = Math.max(1, old.capacity() - old.usedBytes() - nurseryBytes);
        rate = Math.min(HIGHEST_RATE, 1 + WORK_PER_USED_BYTE * old.usedBytes() / runway);
    }

    void stopTaxing() {
        rate = 0;
        debt.set(0);
    }

    /** The next cycle is due when the live data has doubled, or has used half of the room that is left. */
    void cycleEnded(long liveBytes) {
        trigger = liveBytes + Math.min(Math.max(liveBytes, 2 * nurseryBytes), (old.capacity() - liveBytes) / 2);
    }
}

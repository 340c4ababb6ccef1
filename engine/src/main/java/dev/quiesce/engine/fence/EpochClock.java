package dev.quiesce.engine.fence;

import dev.quiesce.support.base.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicLong;

/**
 * All that a reader needs of its domain: the epoch, and whether it is closing.
 *
 * <p>A reclaimer advances the epoch after an unlink and before its scan. A reader compares the epoch with its own copy
 * after each announcement, and takes a slow path if they differ. That one comparison tells it of closing too.
 *
 * <p>A domain inherits its clock, because keeping it in a field would cost every read a load.
 */
@SuppressWarnings("unused")
public abstract class EpochClock {
    private static final VarHandle WORD = Handles.field(MethodHandles.lookup(), "word", long.class);

    /** No reader copies this bit, so once it is set every reader takes its slow path, and finds it there. */
    private static final long CLOSING = Long.MIN_VALUE;

    /** New readers hold 0, and so begin older than the last heavy barrier. */
    public static final long FIRST_EPOCH = 1;

    private long pad0, pad1, pad2, pad3, pad4, pad5, pad6;
    private volatile long word = FIRST_EPOCH;
    private long pad8, pad9, pad10, pad11, pad12, pad13, pad14;

    private final String name;
    private final AtomicLong lastHeavyBarrier = new AtomicLong(FIRST_EPOCH);
    private volatile boolean readersGone;

    protected EpochClock(String name) {
        this.name = name;
    }

    /** Returns the domain's name. */
    public final String name() {
        return name;
    }

    /** Returns the epoch together with the closing bit, for a reader to compare with its copy. */
    public final long wordVolatile() {
        return word;
    }

    /** Returns the current epoch. */
    public final long epoch() {
        return word & ~CLOSING;
    }

    /** Returns whether the domain has begun to close. */
    public final boolean isClosing() {
        return word < 0;
    }

    /** Begins a new epoch and returns it. This is also the fence between the caller's unlink and any later scan. */
    public final long advance() {
        // Pairs with wordVolatile(): a reader that sees the new epoch sees the unlink.
        return ((long) WORD.getAndAdd(this, 1L) + 1) & ~CLOSING;
    }

    /** Refuses new readers, and in the same step begins an epoch that only those who know it can reach. Call it once. */
    public final void raiseClosingBit() {
        long unused = (long) WORD.getAndAdd(this, CLOSING + 1);
    }

    /** Notes that closing has found no reader. The closer must then look once more. */
    public final void declareReadersGone() {
        readersGone = true; // Pairs with areReadersGone(): either that reader sees this, or the next look sees it.
    }

    /** Returns whether closing has found no reader. One that entered with no fence asks after its first. */
    public final boolean areReadersGone() {
        return readersGone;
    }

    /** Returns the epoch at which the last barrier for all threads began. Read it before what it is to vouch for. */
    public final long lastHeavyBarrier() {
        return lastHeavyBarrier.get();
    }

    /** Fences every thread, unless another scan has done so since {@code target} began. */
    public final void heavyBarrier(long target) {
        if (lastHeavyBarrier() < target) {
            long begun = epoch();
            Fences.heavy(); // Pairs with the compiler barrier after each announcement.
            lastHeavyBarrier.accumulateAndGet(begun, Math::max);
        }
    }
}

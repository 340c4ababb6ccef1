package dev.quiesce.engine.grace;

import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.engine.reader.Readers;
import dev.quiesce.support.base.Misuse;
import dev.quiesce.support.base.Threads;

/** The seat of a reader that protects everything it can reach from when it enters. */
@SuppressWarnings("unused")
public final class EpochSeat extends ReaderSeat {
    /** How many of the open sections came from readLock, so that a stray readUnlock cannot end a guard's. */
    private long readLocks;

    private long pad0, pad1, pad2, pad3, pad4, pad5, pad6;

    public EpochSeat(EpochClock clock) {
        super(clock);
    }

    /** Opens a section in a seat that the current thread has, or throws if the domain is closing. */
    public void enter(EpochClock clock) {
        if (!isIdle()) {
            nest();
            return;
        }
        markActive();
        confirmEntry(clock);
    }

    /** Opens a section for a guard of the current thread: in its own seat, or if it is virtual in a borrowed one. */
    public static EpochSeat enterSlowly(Readers<EpochSeat> readers, Thread current) {
        if (Threads.isVirtual(current)) {
            return readers.borrowForGuard(current);
        }
        EpochSeat own = readers.own(current);
        own.enter(readers.clock());
        return own;
    }

    /** Records that the section just opened has no guard. */
    public void countReadLock() {
        // The outermost lock stores constants. An increment would make each read wait for the last one's store.
        if (readLocks == 0) {
            readLocks = 1;
        } else {
            readLocks++;
        }
    }

    /** Closes a section that has no guard, or throws if there is none. */
    public void readUnlock() {
        if (readLocks == 1) {
            readLocks = 0;
        } else if (readLocks > 1) {
            readLocks--;
        } else {
            throw Misuse.unmatchedReadUnlock();
        }
        try {
            exit();
        } catch (StackOverflowError stillOpen) {
            readLocks++; // It cannot be counted afterwards, when a borrowed seat has passed on.
            throw stillOpen;
        }
    }

    @Override
    protected boolean announcesWithoutFence() {
        return !isPooled(); // Borrowing is a fence.
    }

    @Override
    protected void reset() {
        readLocks = 0;
    }
}

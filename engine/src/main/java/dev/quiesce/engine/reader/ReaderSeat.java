package dev.quiesce.engine.reader;

import static java.util.Objects.requireNonNull;

import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.fence.Fences;
import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Misuse;
import dev.quiesce.support.base.Threads;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * What one reader shows to reclaimers: how many sections it has open, and the last epoch that it saw. Only its reader
 * writes it. {@link Doubt} says when a scan may believe it.
 *
 * <p>A platform thread keeps one seat for life. Any other reader borrows one from a {@link SeatPool}, and its last
 * {@link #exit} gives it back. Methods on the fast path take the seat's own {@code clock}, since their callers have it in
 * a register.
 */
public abstract class ReaderSeat extends ThreadSeat {
    private static final VarHandle EPOCH = Handles.field(MethodHandles.lookup(), "epoch", long.class);

    private long epoch;
    private final EpochClock clock;

    /** The watch of the last lease that had this seat. */
    @Nullable
    LeaseWatch lease;

    protected ReaderSeat(EpochClock clock) {
        this.clock = clock;
    }

    /** Returns the domain whose scans read this seat. */
    public final EpochClock clock() {
        return clock;
    }

    /** Returns whether this seat's reader holds up {@code close}. Any thread may ask. */
    public boolean isReading() {
        return stateVolatile() > FREE;
    }

    /** Returns whether the owner is inside a guard. Asked by the owner, or once it has died. */
    protected boolean isInsideGuard() {
        return isReading();
    }

    /** Returns whether, outside full mode, this seat's reader may be reading with its announcement still unseen. */
    protected abstract boolean announcesWithoutFence();

    /** Forgets whatever a thread that died has left here. */
    protected abstract void reset();

    /** Stops the owner, which is in no guard, from holding up its own wait. True if that is to be undone. */
    public boolean suspend() {
        return false;
    }

    /** Undoes {@link #suspend}. */
    public void resume() {}

    /** Returns whether no section is open. For the seat's reader only. */
    public final boolean isIdle() {
        return state == FREE;
    }

    /** Opens the outermost section, ordered before the reader's later loads as the fence mode requires. */
    protected final void markActive() {
        if (Fences.ASYMMETRIC) {
            markActiveWithoutFence();
        } else {
            // Pairs with isReading() in a scan: either it sees us active, or we see its unlink.
            STATE.setVolatile(this, SECTION);
        }
    }

    /** Opens the outermost section, for a reader whose fence comes later or from the heavy barrier. */
    protected final void markActiveWithoutFence() {
        STATE.setOpaque(this, SECTION);
        Fences.compilerBarrier(); // Pairs with the heavy barrier: the clock is loaded after the mark is stored.
    }

    /** Returns whether the reader must take its slow path: the clock has advanced, or is closing. */
    protected final boolean isBehind(EpochClock clock) {
        return clock.wordVolatile() != epoch;
    }

    /** Stores the current epoch. If the clock moves on meanwhile the seat merely looks older, which is safe. */
    protected final void catchUp() {
        if (Fences.ASYMMETRIC) {
            // Pairs with Doubt.about, which believes an old seat because its reader comes through this fence.
            EPOCH.setVolatile(this, clock.epoch());
        } else {
            catchUpWithoutFence();
        }
    }

    /** Stores the current epoch, for a reader whose announcement is already visible. */
    protected final void catchUpWithoutFence() {
        // Pairs with epochVolatile(): all that we read under the old epoch happens-before its disposal.
        EPOCH.setRelease(this, clock.epoch());
    }

    /** Undoes an outermost entry and throws, if the domain is closing. */
    protected final void refuseIfClosing(EpochClock clock) {
        // Pairs with EpochClock.raiseClosingBit: either close sees us active, or we see it closing.
        if (clock.isClosing()) {
            exit();
            throw Misuse.closed(clock.name());
        }
    }

    /** Opens a section inside another. It keeps the outer one's epoch, so there is nothing to announce. */
    protected final void nest() {
        requireOpen(clock);
        STATE.setOpaque(this, state + SECTION);
    }

    /** Throws if the domain has begun to close. */
    protected static void requireOpen(EpochClock clock) {
        if (clock.isClosing()) {
            throw Misuse.closed(clock.name());
        }
    }

    /** Closes one section. Closing the last one in a pool's cell ends the loan, and leaves the owner as it is. */
    public final void exit() {
        if (state < 2 * SECTION) {
            exitOnlySection();
        } else {
            exitNestedOrOverflowed();
        }
    }

    private void exitOnlySection() {
        // Pairs with isReading() and tryBorrow(): all that the reader did happens-before what follows them.
        STATE.setRelease(this, FREE);
    }

    private void exitNestedOrOverflowed() {
        if ((state & ~OVERFLOW) >= 2 * SECTION) {
            STATE.setOpaque(this, state - SECTION);
        } else {
            Headroom.requireToClose();
            requireNonNull(pool).giveBack(this);
        }
    }

    /** Ends the sections of a thread that has died, in a seat that its table or pool has dropped. */
    final void abandon() {
        reset();
        STATE.setRelease(this, WITHDRAWN); // Not FREE: a borrower may have found it just before it was dropped.
    }

    /** Completes an entry that has been announced, or undoes it and throws if the domain is closing. */
    public final void confirmEntry(EpochClock clock) {
        if (isBehind(clock)) {
            catchUp();
            refuseIfClosing(clock);
        }
    }

    /** Returns whether a pool lends this seat. */
    protected final boolean isPooled() {
        return pool != null;
    }

    /** Has the seat's sweeps report the lease that holds it, if that is dropped unclosed. */
    public final void watch(LeaseWatch watch) {
        lease = watch;
    }

    /** Returns the last epoch that the reader saw. */
    public final long epochVolatile() {
        return (long) EPOCH.getVolatile(this);
    }

    /** Names the reader for a message. */
    public final String describe() {
        Thread thread = holder();
        LeaseWatch watch = lease;
        return thread != null
                ? "thread " + Threads.describe(thread)
                : "a lease opened by thread " + (watch == null ? "unknown" : watch.openedBy());
    }
}

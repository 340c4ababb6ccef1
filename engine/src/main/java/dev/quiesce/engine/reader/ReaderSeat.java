package dev.quiesce.engine.reader;

import static java.util.Objects.requireNonNull;

import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.fence.Exemption;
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
    private static final VarHandle DEPTH = Handles.field(MethodHandles.lookup(), "depth", long.class);
    private static final VarHandle EPOCH = Handles.field(MethodHandles.lookup(), "epoch", long.class);

    /** Set in the depth of a borrowed seat, which keeps loans off the fast path of {@link #exit} for free. */
    private static final long ON_LOAN = 1L << 62;

    /** The depth of a seat that has left its pool: it is neither open nor free. */
    private static final long WITHDRAWN = -1;

    /** Set in the epoch of a reader with no {@link Exemption}. It then never matches the clock, so each read fences. */
    static final long FENCED = 1L << 61;

    private long depth;
    private long epoch = Fences.HANDSHAKE ? FENCED : 0;
    private int fencedReads;
    private final EpochClock clock;

    /** Null until the reader first has read enough to earn it. Published by the epoch that lacks FENCED. */
    @Nullable
    Exemption exemption;

    /** The pool that lends this seat, or null for a platform thread's own. Set before the seat is published. */
    @Nullable
    SeatPool<?> pool;

    /** Its index among the pool's cells, or its key in the overflow. */
    long place;

    /** The loans left before its cell gets a new seat, or 0 in the overflow. Each return takes one off. */
    int loansLeft;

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
        return isOpenVolatile();
    }

    /** Returns whether the owner is inside a guard. Asked by the owner, or once it has died. */
    protected boolean isInsideGuard() {
        return isReading();
    }

    /** Returns whether, outside full mode, this seat's reader may be reading with its announcement still unseen. */
    protected abstract boolean announcesWithoutFence();

    /** Returns whether one thread keeps this seat for long enough to earn an exemption. */
    protected boolean isKept() {
        return pool == null;
    }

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
        return depth == 0;
    }

    /** Opens the outermost section, ordered before the reader's later loads as the fence mode requires. */
    protected final void markActive() {
        if (Fences.ASYMMETRIC) {
            markActiveWithoutFence();
        } else {
            // Pairs with isOpenVolatile() in a scan: either it sees us active, or we see its unlink.
            DEPTH.setVolatile(this, 1L);
        }
    }

    /** Opens the outermost section, for a reader whose fence comes later or from the heavy barrier. */
    protected final void markActiveWithoutFence() {
        DEPTH.setOpaque(this, 1L);
        Fences.compilerBarrier(); // Pairs with the heavy barrier: the clock is loaded after the mark is stored.
    }

    /** Returns whether the reader must take its slow path: the clock has advanced or is closing, or it has to fence. */
    protected final boolean isBehind(EpochClock clock) {
        return clock.wordVolatile() != epoch;
    }

    /** Returns whether this reader has no exemption, and so comes through {@link #catchUp} at each announcement. */
    protected final boolean isFenced() {
        return Fences.HANDSHAKE && (epoch & FENCED) != 0;
    }

    /**
     * Stores the current epoch. If the clock moves on meanwhile the seat merely looks older, which is safe.
     *
     * <p>While the JIT takes its profile, readers have yet to earn their exemption, and all come here. So this and what it
     * calls each time are small enough to be inlined regardless. A call would have the fast path spill its registers.
     */
    protected final void catchUp() {
        if (Fences.ASYMMETRIC) {
            // Pairs with Doubt.about, which believes an old or a fenced seat because its reader comes through here.
            EPOCH.setVolatile(this, nextEpochWord());
        } else {
            catchUpWithoutFence();
        }
    }

    private long nextEpochWord() {
        return (Fences.HANDSHAKE && mustFence() ? FENCED : 0) | clock.epoch();
    }

    private boolean mustFence() {
        return isFenced() ? isStillEarning() : requireNonNull(exemption).isRevoked();
    }

    private boolean isStillEarning() {
        return ++fencedReads % Exemption.READS_TO_EARN != 0 || !tryEarn();
    }

    private boolean tryEarn() {
        try {
            if (exemption == null) {
                exemption = new Exemption();
            }
            return isKept() && exemption.tryEarn();
        } catch (VirtualMachineError noRoom) {
            return false; // We have announced a section, and must not fail now.
        }
    }

    /** Gives up any exemption, before the seat passes to another thread. */
    protected final void resumeFencing() {
        if (Fences.HANDSHAKE) {
            EPOCH.setRelease(this, epoch | FENCED); // Pairs with Doubt.about: our announcements came before this.
        }
    }

    /** Stores the current epoch, for a reader whose announcement is already visible. */
    protected final void catchUpWithoutFence() {
        // Pairs with epochVolatile(): all that we read under the old epoch happens-before its disposal.
        EPOCH.setRelease(this, clock.epoch());
    }

    /** Undoes an outermost entry and throws, if the domain is closing. */
    protected final void refuseIfClosing() {
        // Pairs with EpochClock.raiseClosingBit: either close sees us active, or we see it closing.
        if (clock.isClosing()) {
            exit();
            throw Misuse.closed(clock.name());
        }
    }

    /** Opens a section inside another. It keeps the outer one's epoch, so there is nothing to announce. */
    protected final void nest() {
        requireOpen(clock);
        DEPTH.setOpaque(this, depth + 1);
    }

    /** Throws if the domain has begun to close. */
    protected static void requireOpen(EpochClock clock) {
        if (clock.isClosing()) {
            throw Misuse.closed(clock.name());
        }
    }

    /** Closes one section. */
    public final void exit() {
        if (depth == 1) {
            markInactive();
        } else {
            exitNestedOrBorrowed();
        }
    }

    private void exitNestedOrBorrowed() {
        if (depth == (ON_LOAN | 1)) {
            giveBack();
        } else {
            DEPTH.setOpaque(this, depth - 1);
        }
    }

    protected final void markInactive() {
        // Pairs with isOpenVolatile() and tryBorrow(): all that the reader did happens-before what follows them.
        DEPTH.setRelease(this, 0L);
    }

    /** Takes a free seat on loan, with one section open. */
    final boolean tryBorrow() {
        // Pairs with isOpenVolatile() as markActive does. It is a full fence in every mode.
        return (long) DEPTH.getOpaque(this) == 0 && DEPTH.compareAndSet(this, 0L, ON_LOAN | 1);
    }

    /** Ends every section, and the loan if this is one. */
    final void giveBack() {
        if (pool != null) {
            Headroom.requireToClose();
            owner = null;
            loansLeft--;
            if (loansLeft <= 0) {
                DEPTH.setRelease(this, WITHDRAWN); // As in markInactive.
                pool.withdraw(this);
                return;
            }
        }
        markInactive();
    }

    final boolean isWithdrawn() {
        return (long) DEPTH.getVolatile(this) == WITHDRAWN;
    }

    final boolean isOpenVolatile() {
        return (long) DEPTH.getVolatile(this) > 0;
    }

    /** Returns the last epoch that the reader saw. */
    public final long epochVolatile() {
        return epochWordVolatile() & ~FENCED;
    }

    final long epochWordVolatile() {
        return (long) EPOCH.getVolatile(this);
    }

    /** Names the reader for a message. */
    public final String describe() {
        Thread thread = owner;
        LeaseWatch watch = lease;
        return thread != null
                ? "thread " + Threads.describe(thread)
                : "a lease opened by thread " + (watch == null ? "unknown" : watch.openedBy());
    }
}

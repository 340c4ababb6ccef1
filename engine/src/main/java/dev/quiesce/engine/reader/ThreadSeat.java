package dev.quiesce.engine.reader;

import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.LeadingPadding;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * State that one thread writes often and others scan. The final subclass must end in padding.
 *
 * <p>A platform thread keeps a seat in a {@link ThreadTable} for life. Any other reader borrows one from a {@link
 * SeatPool}. One word says where a pool's seat stands:
 *
 * <pre>
 * State      Word               Means                                          Next
 * free       FREE               Anyone may borrow it                           claimed
 * claimed    CLAIMED            Somebody has, but owner may still be the last  held
 * held       a count, and flags Owner is the borrower, or null for a lease     free, withdrawn
 * withdrawn  WITHDRAWN          It has left the pool for good
 * </pre>
 *
 * <p>Storing a reference costs the collector's write barrier, which under G1 can be a second fence. So a borrower stores
 * itself as the owner only if it was not the last one, and need not clear that when it leaves. The step from claimed to
 * held is what tells other threads that the owner is true.
 */
public abstract class ThreadSeat extends LeadingPadding {
    static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", long.class);
    private static final VarHandle OWNER = Handles.field(MethodHandles.lookup(), "owner", Thread.class);

    static final long FREE = 0;
    static final long WITHDRAWN = -1;
    static final long CLAIMED = 1;

    /** Set in a loan that its thread will look for again, since it has no guard to remember it. */
    static final long FINDABLE = 2;

    /** Set in a loan whose seat is in its pool's overflow, and so is withdrawn when it is given back. */
    static final long OVERFLOW = 1L << 62;

    /** One open section. The count lies between the flags, so that the usual exit takes one comparison. */
    static final long SECTION = 4;

    long state;

    @Nullable
    Thread owner;

    /** The pool that lends this seat, or null for a platform thread's own. Set before the seat is published. */
    @Nullable
    SeatPool<?> pool;

    /** Its index among the pool's cells, or its key in the overflow. */
    long place;

    protected ThreadSeat() {}

    /** Returns the thread that keeps this seat, or else the last to borrow it if that is remembered. */
    public final @Nullable Thread owner() {
        return owner;
    }

    /** Returns the thread that has this seat now, if one has. A thread that finds itself here is right. */
    public final @Nullable Thread holder() {
        return pool == null || isHeld(stateVolatile()) ? owner : null;
    }

    /** Returns whether a borrower has this seat of a pool. False means that all so far have finished with it. */
    public final boolean isOnLoan() {
        return stateVolatile() > FREE;
    }

    /** Returns whether the current thread has this seat on a loan that it may look for again. */
    public final boolean isFindableBy(Thread current) {
        long seen = stateVolatile();
        return seen > 0 && (seen & FINDABLE) != 0 && owner == current;
    }

    /** Takes a free seat on loan, with one section open. This is a full fence in every mode. */
    public final boolean tryBorrow(@Nullable Thread borrower) {
        return tryBorrow(borrower, 0);
    }

    final boolean tryBorrow(@Nullable Thread borrower, long flags) {
        // Pairs with stateVolatile() in a scan: either it sees this loan, or we see what it unlinked.
        if (!STATE.compareAndSet(this, FREE, CLAIMED)) {
            return false;
        }
        if (owner != borrower) {
            owner = borrower;
        }
        // Pairs with isHeld(): whoever sees the loan held also sees its owner, and not the one before.
        STATE.setRelease(this, SECTION | flags);
        return true;
    }

    /** Returns whether a thread that is known to be dead left this seat held. If not, the seat forgets it. */
    final boolean isAbandonedBy(Thread dead) {
        // In this order: a later borrower replaces the owner before it shows as holding, so it is not mistaken for it.
        if (isHeld(stateVolatile())) {
            return ownerVolatile() == dead;
        }
        OWNER.compareAndSet(this, dead, (Thread) null);
        return false;
    }

    final @Nullable Thread ownerVolatile() {
        return (Thread) OWNER.getVolatile(this);
    }

    final long stateVolatile() {
        return (long) STATE.getVolatile(this);
    }

    private static boolean isHeld(long state) {
        return state >= SECTION;
    }
}

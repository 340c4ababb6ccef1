package dev.quiesce.support.cell;

import com.google.errorprone.annotations.CheckReturnValue;
import dev.quiesce.Disposer;
import dev.quiesce.Retained;
import dev.quiesce.support.base.Headroom;
import java.lang.ref.Reference;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One value of a container, from its publication until it is disposed. {@link Holds} has the states and the count. This
 * class adds the way to the disposer, and the search for holds that were dropped.
 *
 * <p>A container publishes a cell, and later {@linkplain #unlink unlinks} it. If guards can reach it, the container then
 * {@linkplain #retire retires} it, and if not, {@linkplain #discard discards} it. The domain calls {@link #dispose} after
 * the last guard and the last hold. From the unlink on, nothing needs memory or can be refused.
 *
 * <p>Each cell has one token. The cell refers to it while it is linked, and each holder does until it lets go. So if the
 * token is collected while holds remain, nobody can ever give those back. Such a value is abandoned and not disposed,
 * because code that dropped its hold may still be using it.
 *
 * <p>Any thread may call any method. Callers make sure of {@link Headroom}, except for {@link #retain}.
 *
 * @param <T> the type of value
 */
public abstract class Cell<T> extends Holds {
    private static final Disposer<Cell<?>> AFTER_GUARDS = Cell::afterGuards;
    private static final Disposer<Cell<?>> FINISH = Cell::finish;

    private final CellGroup group;

    /** Null once unlinked. Plain: a stale token gets no hold, since the word decides that. */
    private @Nullable Object token = new Object();

    private volatile @Nullable CompletableFuture<Void> future;
    private volatile boolean closed;

    /** Stored before the update of the word that ends the cell, or lets it end. */
    private boolean dropped;

    // Its place among the group's unlinked cells. Guarded by the group.
    @Nullable
    Cell<?> older;

    @Nullable
    Cell<?> newer;

    long unlinkedAt;

    /** Kept here because a reference that is itself unreachable is never enqueued. */
    @Nullable
    Reference<Object> tokenWatch;

    /** Creates a cell that is linked, and has no hold. The container must publish it safely. */
    protected Cell(CellGroup group) {
        this.group = group;
    }

    /** Returns the value, to a caller that has a hold or a guard. */
    public abstract T value();

    /** Disposes of the value. It is called at most once, as a disposer of the domain. */
    protected abstract void dispose() throws Exception;

    /** Is called in place of {@link #dispose} if a hold was dropped. */
    protected void abandon() {}

    /** Follows {@link #dispose} or {@link #abandon}, whatever they threw, and precedes the futures. */
    protected void closed() {}

    /** Is called as {@link #watchIdle} says, by the thread that let go. It must not throw. */
    protected void idle() {}

    /**
     * Is called by the thread that lets go of a discarded cell last, or of a retired one after its guards. It returns
     * whether somebody is waiting for the disposal, and must not throw.
     */
    protected boolean ended() {
        return false;
    }

    /** Takes a hold, and returns the token to give to {@link #release}. Returns null if the cell has been unlinked. */
    @CheckReturnValue
    public final @Nullable Object hold() {
        Object held = token;
        return held != null && tryHold() ? held : null;
    }

    /** Takes one more hold with the same token, for a caller that has one. The cell need not be linked. */
    public final void share(Object held) {
        try {
            tryHoldUnlessEnded();
        } finally {
            Reference.reachabilityFence(held);
        }
    }

    /** Gives back a hold. It runs a disposer only where {@link Host#dispose} does. */
    public final void release(Object held) {
        long left;
        try {
            left = drop();
        } finally {
            Reference.reachabilityFence(held); // Or the token could be found collected with this hold still counted.
        }
        if (left == ENDED) {
            handOver();
        } else if (left == IDLE) {
            idle();
        }
    }

    /** Takes a hold that its handle gives back. Returns null if the cell has been unlinked. */
    @CheckReturnValue
    public final @Nullable Retained<T> retain() {
        Headroom.require();
        Object held = token;
        if (held == null) {
            return null;
        }
        Retained<T> handle = toRetained(held); // First, so that a full heap strands no hold.
        return tryHold() ? handle : null;
    }

    /** Returns a handle that takes over the caller's hold. If this throws, the caller still has it. */
    @CheckReturnValue
    public final Retained<T> toRetained(Object held) {
        return new RetainedCell<>(this, held);
    }

    /**
     * Refuses new holds. The one caller that gets true must go on to {@link #retire}, {@link #retireLater} or {@link
     * #discard}. This runs no code of the user's, so the caller may hold a lock.
     */
    @CheckReturnValue
    public final boolean unlink() {
        synchronized (group) {
            return tryUnlink() && enlist();
        }
    }

    /** As {@link #unlink}, only if nobody holds the cell. If it returns false, it has refused no hold meanwhile. */
    @CheckReturnValue
    public final boolean unlinkIfIdle() {
        synchronized (group) {
            return tryUnlinkIfIdle() && enlist();
        }
    }

    private boolean enlist() {
        group.add(this, isHeld() ? token : null);
        token = null;
        return true;
    }

    /** Has {@link #idle} called by each release that leaves this linked with no hold. Returns whether that is so now. */
    public final boolean watchIdle() {
        synchronized (group) {
            return watch();
        }
    }

    /** Undoes {@link #watchIdle}. A call of {@link #idle} may still be on its way. */
    public final void unwatchIdle() {
        unwatch();
    }

    /** Has the domain wait for the guards that can reach this. See {@link Host#retire}, which may run disposers. */
    public final void retire(boolean pressing) {
        disposer = AFTER_GUARDS;
        group.host.retire(this, pressing);
    }

    /** As {@link #retire}, but runs no disposer. See {@link Host#accept}. */
    public final void retireLater() {
        disposer = AFTER_GUARDS;
        group.host.accept(this);
    }

    /** Lets go of a cell that no guard can reach. It runs a disposer only where {@link Host#dispose} does. */
    public final void discard() {
        if (dropGuards()) {
            handOver();
        }
    }

    private void afterGuards() throws Exception {
        if (dropGuards()) {
            finish();
        }
    }

    /** Gives up the holds that remain, once the token has been collected. */
    final void dropAbandonedHolds() {
        if (isHeld()) {
            dropped = true;
            if (dropAll()) {
                handOver();
            }
        }
    }

    /** The entry is free to be used again: a domain has finished with it before it calls {@link #afterGuards}. */
    private void handOver() {
        disposer = FINISH;
        boolean awaited = ended();
        group.host.dispose(this);
        if (awaited) {
            group.host.hurry();
        }
    }

    private void finish() throws Exception {
        try {
            if (dropped) {
                abandon();
                group.reportDropped(this);
            } else {
                dispose();
            }
        } finally {
            closed = true; // Pairs with whenClosed: either it sees this, or we see its future.
            try {
                closed();
                CellGroup.complete(future, dropped);
            } finally {
                group.remove(this); // Last, so that a container's close returns after its cells' futures complete.
            }
        }
    }

    /** Returns whether its disposer has returned, or it has been abandoned. */
    public final boolean isClosed() {
        return closed;
    }

    /** Returns whether it was abandoned. Ask once it has ended. */
    public final boolean isDropped() {
        return dropped;
    }

    /** Returns a future for {@link #isClosed}, which fails if the value was abandoned. */
    public final CompletableFuture<Void> whenClosed() {
        CompletableFuture<Void> shared;
        synchronized (group) {
            shared = future;
            if (shared == null) {
                shared = new CompletableFuture<>();
                future = shared;
            }
        }
        if (closed) {
            CellGroup.complete(shared, dropped);
        }
        return shared.copy();
    }
}

package dev.quiesce.snapshot;

import dev.quiesce.engine.fence.Fences;
import dev.quiesce.engine.reader.ThreadSeat;
import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.OutOfLine;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One thread's snapshot of one storage, and the number of guards that it has open on it. A snapshot leaves the cache by
 * an atomic update, so that of an owner and a sweep that race, exactly one releases it.
 */
abstract class Cache<T extends @Nullable Object> extends ThreadSeat {
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", long.class);
    private static final VarHandle SNAPSHOT = Handles.field(MethodHandles.lookup(), "snapshot", Snapshot.class);

    /** Set only while the depth is above zero. It shares that word so that one comparison tests both. */
    private static final long RELEASE_SCHEDULED = Long.MIN_VALUE;

    /** Linked ahead of time, since the first guard to need it may be closing at the very end of the stack. */
    @SuppressWarnings("UnnecessaryLambda")
    private static final BiFunction<Cache<?>, Object, Object> EXIT_SLOWLY = (cache, unused) -> cache.exitSlowly();

    /** Ends the loan of a virtual thread's cache. Null for a platform thread. */
    private final @Nullable Consumer<Cache<T>> giveBack;

    /** The depth, which is the number of open guards, and RELEASE_SCHEDULED. Written by the owner alone. */
    private long state;

    private @Nullable Snapshot<T> snapshot;

    /** Whether the outermost guard always has more to do: on a virtual thread, or once the storage is closed. */
    private volatile boolean exitsSlowly;

    /** Links the caches of dead threads that are yet to be emptied. */
    @Nullable
    Cache<T> nextDead;

    private Cache(@Nullable Consumer<Cache<T>> giveBack) {
        this.giveBack = giveBack;
        this.exitsSlowly = giveBack != null;
    }

    static <T extends @Nullable Object> Cache<T> create(@Nullable Consumer<Cache<T>> giveBack) {
        return new Padded<>(giveBack);
    }

    // For the owner.

    /** Counts a guard. The caller loads the current snapshot next. */
    final void enter() {
        // The outermost guard stores a constant. An increment would make each load wait for the last one's store.
        if (state == 0) {
            STATE.setOpaque(this, 1L);
        } else {
            STATE.setOpaque(this, state + 1);
        }
        orderEntryBeforeLoad();
    }

    /** Pairs with Sweeps.heavyBarrier: either the sweep sees our depth, or we see that our snapshot is stale. */
    private static void orderEntryBeforeLoad() {
        Fences.compilerBarrier();
    }

    /** A plain load will do: a sweep takes only a stale snapshot, which compares unequal whether we see that or not. */
    final boolean holds(Snapshot<T> current) {
        return snapshot == current;
    }

    /** Ends a guard, or returns false if that takes {@link #finishExit}. If it throws, the guard is still open. */
    final boolean tryExit() {
        if (state == 1 && !exitsSlowly) {
            STATE.setRelease(this, 0L); // Pairs with isOpenAcquire: our reads happen-before the disposer.
        } else if (isNested()) {
            STATE.setOpaque(this, state - 1);
        } else {
            Headroom.requireToClose();
            return false;
        }
        return true;
    }

    final void finishExit() {
        OutOfLine.call(EXIT_SLOWLY, this, this);
    }

    private Cache<T> exitSlowly() {
        if (giveBack != null) {
            STATE.setRelease(this, 0L); // As in exit.
            giveBack.accept(this);
            return this;
        }
        Snapshot<T> held = exchange(null);
        STATE.setRelease(this, 0L); // As in exit.
        release(held); // Last, because a disposer may load again.
        return this;
    }

    /** Takes over the caller's hold on {@code next}, and releases what was here. */
    final void replace(@Nullable Snapshot<T> next) {
        release(exchange(next));
    }

    @SuppressWarnings("unchecked") // The field's own type.
    private @Nullable Snapshot<T> exchange(@Nullable Snapshot<T> next) {
        return (Snapshot<T>) SNAPSHOT.getAndSet(this, next); // Pairs with snapshotVolatile.
    }

    private static void release(@Nullable Snapshot<?> taken) {
        if (taken != null) {
            taken.release();
        }
    }

    final boolean isNested() {
        return depth() > 1;
    }

    final long depth() {
        return state & ~RELEASE_SCHEDULED;
    }

    final boolean releaseScheduled() {
        return (state & RELEASE_SCHEDULED) != 0;
    }

    final void scheduleRelease(boolean scheduled) {
        STATE.setOpaque(this, scheduled ? state | RELEASE_SCHEDULED : depth());
    }

    // For any thread.

    /** Returns whether virtual threads take turns with this. */
    final boolean isBorrowed() {
        return giveBack != null;
    }

    final boolean isOpenAcquire() {
        return (long) STATE.getAcquire(this) != 0; // Pairs with exit.
    }

    @SuppressWarnings("unchecked") // The field's own type.
    final @Nullable Snapshot<T> snapshotVolatile() {
        return (Snapshot<T>) SNAPSHOT.getVolatile(this); // Pairs with replace.
    }

    /** Releases {@code stale}, unless the owner or another sweep has taken it first. */
    final void evict(Snapshot<T> stale) {
        if (SNAPSHOT.compareAndSet(this, stale, (Snapshot<?>) null)) {
            stale.release();
        }
    }

    /** An exit that races with this may miss it, and leaves its snapshot to the next sweep. */
    final void keepNothing() {
        exitsSlowly = true;
    }

    @SuppressWarnings("unused") // Keeps the next object off the cache line that the owner writes.
    private static final class Padded<T extends @Nullable Object> extends Cache<T> {
        private long pad0, pad1, pad2, pad3, pad4, pad5, pad6;

        Padded(@Nullable Consumer<Cache<T>> giveBack) {
            super(giveBack);
        }
    }
}

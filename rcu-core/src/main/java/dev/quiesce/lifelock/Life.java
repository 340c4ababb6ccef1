package dev.quiesce.lifelock;

import static java.util.Objects.requireNonNull;

import dev.quiesce.DomainOptions;
import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Threads;
import dev.quiesce.support.base.Wait;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One arming of a life lock: what its weak references share.
 *
 * <p>The state is one word: a count of holders, a RETIRED bit that refuses new ones, and an ENDED bit that says a closer
 * has seen the last one leave. Neither bit is ever cleared. Every change is an atomic update of that word, so a holder
 * is either counted before RETIRED is set, and waited for, or sees the bit.
 *
 * <p>A holder adds itself first and looks afterwards, which unlike a compare-and-set never has to retry. One that is
 * refused takes itself off again, and its WeakRef does not come back, so refusals cannot keep the count from zero.
 */
final class Life {
    private static final long RETIRED = 1L << 63;
    private static final long ENDED = 1L << 62;
    private static final long HOLDERS = ENDED - 1;

    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", long.class);
    private static final VarHandle CLOSING = Handles.field(MethodHandles.lookup(), "closing", Closing.class);
    private static final VarHandle FIRST_REF = Handles.field(MethodHandles.lookup(), "firstRef", WeakRef.class);
    private static final AtomicLong IDS = new AtomicLong();

    /** Stands for this in a thread's Holdings, where storing a reference would pay the collector's write barrier. */
    private final long id = IDS.incrementAndGet();

    private volatile long state;

    /** The reference to the first target, which is usually the only one. Retiring makes it let go of that. */
    private volatile @Nullable WeakRef<?> firstRef;

    /** Null until a closer has to wait, which few do. */
    private volatile @Nullable Closing closing;

    long id() {
        return id;
    }

    @SuppressWarnings("unchecked") // It refers to this very target.
    <T> WeakRef<T> weak(T target) {
        WeakRef<?> first = firstRef;
        if (first != null && first.refersTo(target)) {
            return (WeakRef<T>) first;
        }
        WeakRef<T> ref = new WeakRef<>(this, target);
        if (first == null) {
            FIRST_REF.compareAndSet(this, (WeakRef<?>) null, ref);
        }
        if (isRetired()) { // Pairs with retire: either it finds the reference, or we see its bit.
            ref.expire();
        }
        return ref;
    }

    /** Adds a holder, unless this is retired. */
    boolean tryAcquire() {
        // Pairs with retire: either the closer counts us, or we see its bit.
        if ((long) STATE.getAndAdd(this, 1L) >= 0) {
            return true;
        }
        release(1);
        return false;
    }

    /** Removes holders. */
    void release(long holders) {
        // Pairs with tryEnd: all that a holder did happens-before close returns.
        if ((long) STATE.getAndAdd(this, -holders) == RETIRED + holders) {
            wakeCloser();
        }
    }

    private void wakeCloser() {
        Closing waiting = closing; // Pairs with beginWait: either we see the closer, or it sees our release.
        if (waiting != null) {
            LockSupport.unpark(waiting.closer());
        }
    }

    void retire() {
        STATE.getAndBitwiseOr(this, RETIRED);
        WeakRef<?> first = firstRef;
        if (first != null) {
            first.expire();
        }
    }

    boolean isRetired() {
        return state < 0;
    }

    boolean hasEnded() {
        return (state & ENDED) != 0;
    }

    long holders() {
        return state & HOLDERS;
    }

    /** Returns whether this is retired and its last holder has left. */
    boolean tryEnd() {
        return STATE.compareAndSet(this, RETIRED, RETIRED | ENDED) || hasEnded();
    }

    /** Retires this and waits for its holders, with a warning if they stay for the stall time. */
    void close(DomainOptions options) {
        beginClose();
        if (!tryEnd()) {
            Wait.until(beginWait(options)::poll);
        }
    }

    boolean close(DomainOptions options, Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        beginClose();
        return tryEnd() || Wait.until(beginWait(options)::poll, timeout);
    }

    private void beginClose() {
        Headroom.requireForDisposers();
        requireNotHeld();
        retire();
        Holders.onClose(id);
    }

    private void requireNotHeld() {
        Thread thread = Thread.currentThread();
        if (holders() != 0 && Holders.holds(thread, id)) {
            throw new IllegalStateException("Thread " + Threads.describe(thread)
                    + " holds a reference from this life lock, so closing it would deadlock;"
                    + " close the reference first, or call retire(), which does not wait");
        }
    }

    private Closing beginWait(DomainOptions options) {
        Closing fresh = new Closing(this, options);
        Closing earlier = (Closing) CLOSING.compareAndExchange(this, (Closing) null, fresh);
        Closing shared = earlier == null ? fresh : earlier;
        shared.setCloser(Thread.currentThread()); // Pairs with wakeCloser.
        return shared;
    }
}

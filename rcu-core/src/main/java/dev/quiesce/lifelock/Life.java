package dev.quiesce.lifelock;

import static java.util.Objects.requireNonNull;

import dev.quiesce.DomainOptions;
import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Threads;
import dev.quiesce.support.base.Wait;
import dev.quiesce.support.cell.Holds;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One arming of a life lock: what its weak references share.
 *
 * <p>Its holders are counted in {@link Holds}, which is linked until the life is retired. So a holder is either counted
 * before that, and waited for, or is refused. No guard can reach a life, and nothing is disposed when its count ends:
 * the last holder only wakes the closer.
 */
final class Life extends Holds {
    private static final VarHandle CLOSED = Handles.field(MethodHandles.lookup(), "closed", boolean.class);
    private static final VarHandle CLOSING = Handles.field(MethodHandles.lookup(), "closing", Closing.class);
    private static final VarHandle FIRST_REF = Handles.field(MethodHandles.lookup(), "firstRef", WeakRef.class);
    private static final AtomicLong IDS = new AtomicLong();

    /** Stands for this in a thread's Holdings, where storing a reference would pay the collector's write barrier. */
    private final long id = IDS.incrementAndGet();

    /** Whether a closer has seen the last holder leave. */
    private volatile boolean closed;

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
        if (isRetired()) { // Pairs with retire: either it finds the reference, or we see it retired.
            ref.expire();
        }
        return ref;
    }

    /** Adds a holder, unless this is retired. */
    boolean tryAcquire() {
        return tryHold();
    }

    /** Removes holders. */
    void release(long holders) {
        for (long left = holders; left > 0; left--) {
            if (drop() == ENDED) {
                wakeCloser();
            }
        }
    }

    private void wakeCloser() {
        Closing waiting = closing; // Pairs with beginWait: either we see the closer, or it sees our release.
        if (waiting != null) {
            LockSupport.unpark(waiting.closer());
        }
    }

    void retire() {
        Headroom.require();
        if (tryUnlink() && dropGuards()) {
            wakeCloser();
        }
        WeakRef<?> first = firstRef;
        if (first != null) {
            first.expire();
        }
    }

    boolean isRetired() {
        return !isLinked();
    }

    boolean isClosed() {
        return closed;
    }

    /** Returns whether this is retired and its last holder has left. */
    boolean tryEnd() {
        if (!hasEnded()) {
            return false;
        }
        CLOSED.setRelease(this, true); // Pairs with isClosed: the holders' work happens-before a re-arming.
        return true;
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
        if (isHeld() && Holders.holds(thread, id)) {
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

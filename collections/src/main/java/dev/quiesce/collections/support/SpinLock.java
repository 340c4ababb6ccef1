package dev.quiesce.collections.support;

import dev.quiesce.support.base.Headroom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.locks.LockSupport;

/**
 * A lock for sections that nearly always last under a microsecond. It is a base class so that it shares a cache line with
 * what it guards, which a monitor no longer does once two threads have met on it. It is not reentrant, and
 * whoever takes it has made sure of {@link Headroom}.
 */
class SpinLock {
    private static final AtomicIntegerFieldUpdater<SpinLock> HELD =
            AtomicIntegerFieldUpdater.newUpdater(SpinLock.class, "held");

    /** Some microseconds. A holder that takes longer has lost its core, or is rebuilding a table. */
    private static final int SPINS = 256;

    private static final long PAUSE_NANOS = TimeUnit.MICROSECONDS.toNanos(20);

    private volatile int held;

    final void lock() {
        if (!HELD.compareAndSet(this, 0, 1)) { // Pairs with unlock.
            lockContended();
        }
    }

    @SuppressWarnings("ThreadPriorityCheck") // The holder may be waiting for this core.
    private void lockContended() {
        int spinsLeft = SPINS;
        while (held != 0 || !HELD.compareAndSet(this, 0, 1)) {
            if (spinsLeft > 0) {
                spinsLeft--;
                Thread.onSpinWait();
            } else if (Thread.currentThread().isInterrupted()) {
                Thread.yield(); // It could not park.
            } else {
                LockSupport.parkNanos(this, PAUSE_NANOS);
            }
        }
    }

    final void unlock() {
        HELD.lazySet(this, 0); // Pairs with lock: publishes the section's writes.
    }
}

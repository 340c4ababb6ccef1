package dev.quiesce.benchmarks.subjects;

import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/**
 * A payload with a reference count, at first its container's one. It counts by fetch-and-add, which stands contention
 * better than a compare-and-set loop.
 */
public final class Counted extends Payload {
    private static final AtomicIntegerFieldUpdater<Counted> STATE =
            AtomicIntegerFieldUpdater.newUpdater(Counted.class, "state");
    private static final int CLOSED = 1;
    private static final int REFERENCE = 2;

    @SuppressWarnings("unused") // Reached through STATE.
    private volatile int state = REFERENCE;

    /** Takes a reference, or returns false if this has been closed. */
    public boolean tryRetain() {
        return (STATE.getAndAdd(this, REFERENCE) & CLOSED) == 0;
    }

    /** Gives a reference back, and closes this if it was the last. */
    public void release() {
        if (STATE.addAndGet(this, -REFERENCE) == 0 && STATE.compareAndSet(this, 0, CLOSED)) {
            close();
        }
    }
}

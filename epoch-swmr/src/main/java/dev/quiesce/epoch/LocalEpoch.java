package dev.quiesce.epoch;

import com.google.errorprone.annotations.MustBeClosed;
import dev.quiesce.engine.grace.EpochSeat;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Misuse;
import org.jspecify.annotations.Nullable;

/**
 * One thread's handle for pinning one domain or {@link Swapper}. Keep it and pin it for each read. It holds nothing up
 * while it is not pinned, and nothing is lost if it is dropped unclosed.
 *
 * <p>No method waits. Each throws {@link IllegalStateException} on any thread but the one that registered.
 */
public final class LocalEpoch implements AutoCloseable {
    private final Epochs domain;

    /** Null for a virtual thread, which borrows a seat only while it is pinned. */
    private final @Nullable EpochSeat seat;

    /** Null once closed. */
    private @Nullable Thread thread;

    LocalEpoch(Epochs domain, Thread thread, @Nullable EpochSeat seat) {
        this.domain = domain;
        this.thread = thread;
        this.seat = seat;
    }

    /**
     * Protects every value that is read until the returned guard closes. Pins nest.
     *
     * @throws IllegalStateException if this handle or its domain has been closed
     */
    @MustBeClosed
    public PinGuard pin() {
        Thread current = requireUsable();
        Epochs pinned = domain;
        Headroom.require(pinned);
        Pin pin = new Pin(pinned, current);
        pin.sit(pinned.pin(seat, current));
        return pin;
    }

    /** Refuses further pins. Those that are open protect until they close. A second call does nothing. */
    @Override
    public void close() {
        if (thread != null) {
            requireUsable();
            thread = null;
        }
    }

    private Thread requireUsable() {
        Thread current = Thread.currentThread();
        Thread owner = thread;
        if (owner != current) {
            throw Misuse.notUsable("LocalEpoch", owner, "call registerReader() on each thread");
        }
        return current;
    }
}

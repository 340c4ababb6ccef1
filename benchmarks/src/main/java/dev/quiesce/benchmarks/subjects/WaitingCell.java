package dev.quiesce.benchmarks.subjects;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;

/** A peer whose writer publishes, waits for the readers that may have the old payload, and closes it. */
abstract class WaitingCell implements Cell {
    /** About ten microseconds: a reader that takes longer has stalled or lost its core. */
    private static final int SPINS = 500;

    private static final long NAP_NANOS = 10_000;

    final AtomicReference<Payload> source;

    WaitingCell(Payload first) {
        source = new AtomicReference<>(first);
    }

    final Payload current() {
        return requireNonNull(source.get());
    }

    @Override
    public final void replace(Payload next) {
        Payload old = source.getAndSet(next);
        synchronize();
        old.close();
    }

    /** Passes the time for a writer that has found a reader in its way {@code looks} times. */
    static void pause(long looks) {
        if (looks < SPINS) {
            Thread.onSpinWait();
        } else {
            LockSupport.parkNanos(NAP_NANOS);
        }
    }
}

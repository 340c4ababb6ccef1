package dev.quiesce.benchmarks.subjects;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.ToIntFunction;

/**
 * A count of readers, striped over padded cache lines. Each stripe has a count for each of two phases. The writer sends
 * new readers to one while it waits for the other to reach zero, so they neither wait for it nor starve it.
 */
class StripedCounterCell extends WaitingCell {
    /** 128 bytes, since processors fetch cache lines in pairs. */
    private static final int STRIDE = 16;

    private final int stripes;
    private final AtomicLongArray counts;
    private final AtomicInteger readers = new AtomicInteger();
    private volatile int phase;

    StripedCounterCell(Payload first) {
        this(first, Runtime.getRuntime().availableProcessors());
    }

    StripedCounterCell(Payload first, int stripes) {
        super(first);
        this.stripes = stripes;
        counts = new AtomicLongArray((stripes + 2) * STRIDE);
    }

    @Override
    public Reader openReader() {
        int stripe = offsetOf(Math.floorMod(readers.getAndIncrement(), stripes));
        return work -> read(stripe, work);
    }

    final int read(int stripe, ToIntFunction<Payload> work) {
        int count = stripe + phase;
        // Pairs with the load in awaitZero: either the writer sees this count, or we see its new payload.
        counts.getAndIncrement(count);
        try {
            return work.applyAsInt(current());
        } finally {
            counts.getAndDecrement(count);
        }
    }

    @Override
    public synchronized void synchronize() {
        int old = phase;
        // A reader may have been delayed between loading the phase and counting itself, so both are waited for.
        awaitZero(1 - old);
        phase = 1 - old;
        awaitZero(old);
    }

    private void awaitZero(int drained) {
        for (int stripe = 0; stripe < stripes; stripe++) {
            for (long looks = 0; counts.get(offsetOf(stripe) + drained) != 0; looks++) {
                pause(looks);
            }
        }
    }

    static int offsetOf(int stripe) {
        return (stripe + 1) * STRIDE;
    }
}

package dev.quiesce.benchmarks.reclamation;

import dev.quiesce.benchmarks.subjects.Cell;
import dev.quiesce.benchmarks.subjects.Payload;
import dev.quiesce.benchmarks.subjects.Reader;
import dev.quiesce.benchmarks.suite.Background;
import dev.quiesce.benchmarks.suite.Rate;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** What a reader does beside the measured threads. The C harness has the same idle, busy and bursty patterns. */
enum ReaderLoad {
    /** Has read once, and sleeps. */
    IDLE,
    /** Reads without a pause. */
    BUSY,
    /** Reads for 200 microseconds, then sleeps for 800. */
    BURSTY,
    /** Holds each guard for 100 microseconds. */
    HOLDING,
    /** Sleeps inside a guard. */
    STALLED,
    /** Sleeps inside a guard for 5 ms, then outside one for 15. */
    DOZING,
    /** A server's pool thread: wakes five times a second to read a little. */
    POOLED;

    private static final long BURST_NANOS = 200_000;
    private static final long PAUSE_NANOS = 800_000;
    private static final long HOLD_NANOS = 100_000;
    private static final long DOZE_NANOS = 5_000_000;
    private static final long POOL_PAUSE_NANOS = 200_000_000;
    private static final int READS_PER_CHECK = 256;

    static ReaderLoad named(String name) {
        return valueOf(name.toUpperCase(Locale.ROOT));
    }

    /** Starts one such reader. */
    Background start(Cell cell, Rate reads) {
        return Background.start(running -> {
            try (Reader reader = cell.openReader()) {
                switch (this) {
                    case IDLE -> {
                        reader.read(Payload::value);
                        reader.idle(() -> sleepWhile(running));
                    }
                    case BUSY -> repeat(running, () -> readSome(reader, reads));
                    case BURSTY -> repeat(running, () -> burst(reader, reads));
                    case HOLDING -> repeat(running, () -> hold(reader, reads));
                    case DOZING -> repeat(running, () -> doze(reader));
                    case POOLED -> serve(reader, reads, running);
                    case STALLED ->
                        reader.read(payload -> {
                            sleepWhile(running);
                            return payload.value();
                        });
                }
            }
        });
    }

    private static void readSome(Reader reader, Rate reads) {
        int sum = 0;
        for (int i = 0; i < READS_PER_CHECK; i++) {
            sum += reader.read(Payload::value);
        }
        if (sum != READS_PER_CHECK) {
            throw new IllegalStateException("A reader saw a closed payload");
        }
        reads.add(READS_PER_CHECK);
    }

    private static void burst(Reader reader, Rate reads) {
        repeat(lasting(BURST_NANOS), () -> readSome(reader, reads));
        reader.idle(() -> LockSupport.parkNanos(PAUSE_NANOS));
    }

    private static void hold(Reader reader, Rate reads) {
        reader.read(payload -> {
            repeat(lasting(HOLD_NANOS), Thread::onSpinWait);
            return payload.value();
        });
        reads.add(1);
        // A QSBR thread with sections this long would be quiescent after each.
        reader.idle(() -> {});
    }

    private static void doze(Reader reader) {
        reader.read(payload -> {
            LockSupport.parkNanos(DOZE_NANOS);
            return payload.value();
        });
        reader.idle(() -> LockSupport.parkNanos(3 * DOZE_NANOS));
    }

    private static void serve(Reader reader, Rate reads, BooleanSupplier running) {
        repeat(running, () -> {
            readSome(reader, reads);
            reader.idle(() -> LockSupport.parkNanos(POOL_PAUSE_NANOS));
        });
    }

    private static void sleepWhile(BooleanSupplier running) {
        repeat(running, LockSupport::park);
    }

    private static BooleanSupplier lasting(long nanos) {
        long end = System.nanoTime() + nanos;
        return () -> System.nanoTime() - end < 0;
    }

    private static void repeat(BooleanSupplier condition, Runnable step) {
        while (condition.getAsBoolean()) {
            step.run();
        }
    }
}

package dev.quiesce.support.base;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Waits for a condition: spins briefly, then parks for longer and longer. It polls because a reader's exit is a plain
 * store that wakes nobody. Unparking the waiter makes it look again at once.
 */
public final class Wait {
    /** Time for a running reader to finish, and a third of what the shortest park really takes on Linux. */
    private static final long SPIN_NANOS = TimeUnit.MICROSECONDS.toNanos(20);

    private static final long FIRST_PARK_NANOS = TimeUnit.MICROSECONDS.toNanos(10);

    /** Bounds both how late a waiter wakes and how often a long wait does, among up to a hundred waiters. */
    private static final long LONGEST_PARK_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

    /** In a crowd, each parks this long for every waiter. Together they then look 20,000 times a second, and no more. */
    private static final long PARK_NANOS_PER_WAITER = TimeUnit.MICROSECONDS.toNanos(50);

    private static final long LONGEST_PARK_IN_A_CROWD_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    /** How many threads are waiting here, less those whose first look was enough. */
    private static final AtomicInteger WAITERS = new AtomicInteger();

    /** A wait that can run out of time, or be interrupted. */
    public interface Timed {
        /** Returns false if the time ran out. */
        boolean await(Duration timeout) throws InterruptedException;
    }

    private Wait() {}

    /** Waits until the condition holds. The interrupt flag is clear while it is tested, and restored afterwards. */
    public static void until(BooleanSupplier condition) {
        boolean interrupted = false;
        try {
            while (true) {
                try {
                    if (poll(condition, Long.MAX_VALUE)) {
                        return;
                    }
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** As {@link #until(BooleanSupplier)}, for a caller that goes on after {@code nanos} whether it holds or not. */
    public static void atMost(long nanos, BooleanSupplier condition) {
        long start = System.nanoTime();
        until(() -> condition.getAsBoolean() || System.nanoTime() - start > nanos);
    }

    /** Waits until the condition holds, and returns false if the time runs out first. Tests it at least once. */
    public static boolean until(BooleanSupplier condition, Duration timeout) throws InterruptedException {
        return poll(condition, Math.max(0, nanos(timeout)));
    }

    /** Waits until the condition holds, and returns false after {@code nanos} or an interrupt, whose flag it keeps. */
    public static boolean unlessInterrupted(long nanos, BooleanSupplier condition) {
        try {
            return poll(condition, nanos);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return condition.getAsBoolean();
        }
    }

    /** Runs a timed wait to its end, starting it again with the time left after each interrupt. Keeps the interrupt flag. */
    public static boolean uninterruptibly(Duration timeout, Timed wait) {
        long start = System.nanoTime();
        long nanos = Math.max(0, nanos(timeout));
        boolean interrupted = false;
        try {
            for (long left = nanos; ; left = Math.max(0, nanos - (System.nanoTime() - start))) {
                try {
                    return wait.await(Duration.ofNanos(left));
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Converts a time-out, saturating where {@link Duration#toNanos} would throw. */
    public static long nanos(Duration timeout) {
        return TimeUnit.NANOSECONDS.convert(requireNonNull(timeout, "timeout"));
    }

    private static boolean poll(BooleanSupplier condition, long nanos) throws InterruptedException {
        if (test(condition)) {
            return true; // Most waits end here, without having asked the time.
        }
        WAITERS.incrementAndGet();
        try {
            return pollAgain(condition, nanos);
        } finally {
            WAITERS.decrementAndGet();
        }
    }

    private static boolean pollAgain(BooleanSupplier condition, long nanos) throws InterruptedException {
        long start = System.nanoTime();
        long parkNanos = FIRST_PARK_NANOS;
        for (long waited = 0; waited < nanos; waited = System.nanoTime() - start) {
            if (waited < SPIN_NANOS) {
                Thread.onSpinWait();
            } else {
                LockSupport.parkNanos(condition, Math.min(parkNanos, nanos - waited));
                parkNanos = Math.min(2 * parkNanos, longestParkNanos());
            }
            if (test(condition)) {
                return true;
            }
        }
        return false;
    }

    /** Parks double, so even in a crowd a waiter is never later than it has already waited. */
    private static long longestParkNanos() {
        long share = Math.min(WAITERS.get() * PARK_NANOS_PER_WAITER, LONGEST_PARK_IN_A_CROWD_NANOS);
        return Math.max(LONGEST_PARK_NANOS, share);
    }

    private static boolean test(BooleanSupplier condition) throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        return condition.getAsBoolean();
    }
}

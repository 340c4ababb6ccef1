package dev.quiesce.engine.fence;

import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/**
 * One reader's right to leave out its fence, where the heavy barrier is a handshake.
 *
 * <p>A sample costs the reader as much as 20,000 fences, so the right must be earned by reading a lot. It is lost when a
 * scan has to sample the reader. So a thread that reads seldom is never sampled, and one that reads in bursts is sampled
 * once for each. Only {@link #sampledAt} bears on safety; the rest decides who pays.
 */
public final class Exemption {
    /** The fenced reads that earn the right: together they cost a few samples' worth. A power of two. */
    public static final int READS_TO_EARN = 1 << 16;

    /** Keeps the samples of one reader, at about 100 µs each, to half a per cent of its time. */
    private static final long SHORTEST_BAN_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    /** A scan waits as long as a sample would take for a running reader, which an interrupt may merely have delayed. */
    private static final long LONGEST_GRACE_NANOS = TimeUnit.MICROSECONDS.toNanos(100);

    /** Such waits take at most one part in this many of the time, or a slow reader would slow every scan for good. */
    private static final int GRACE_RATIO = 16;

    private volatile long sampledAt = EpochClock.FIRST_EPOCH;
    private volatile boolean revoked;
    private volatile long revokedAtNanos;

    /** When the waits so far will have been paid off. Scans race for it, which only blurs the ratio. */
    private volatile long inDebtUntilNanos = System.nanoTime();

    /** Returns the epoch at which the last sample began. Read it before the announcement that it is to vouch for. */
    public long sampledAt() {
        return sampledAt;
    }

    /** For the reader: returns whether it must go back to fencing. */
    public boolean isRevoked() {
        return revoked;
    }

    /** For the reader, once it has read enough: returns whether it may stop fencing. */
    public boolean tryEarn() {
        if ((revoked && System.nanoTime() - revokedAtNanos < SHORTEST_BAN_NANOS)
                || !Fences.canSample(Thread.currentThread())) {
            return false;
        }
        revoked = false;
        return true;
    }

    /** Spins for as long as that is cheaper than a sample, and returns whether the reader moved on meanwhile. */
    public boolean awaitMove(Thread reader, BooleanSupplier hasMoved) {
        long start = System.nanoTime();
        long debt = Math.max(0, inDebtUntilNanos - start);
        long grace = reader.getState() == Thread.State.RUNNABLE ? LONGEST_GRACE_NANOS - debt / GRACE_RATIO : 0;
        for (long waited = 0; waited < grace; waited = System.nanoTime() - start) {
            if (hasMoved.getAsBoolean()) {
                inDebtUntilNanos = start + debt + GRACE_RATIO * waited;
                return true;
            }
            Thread.onSpinWait();
        }
        return false;
    }

    /**
     * Fences the reader, and sends it back to earning.
     *
     * @param begun an epoch from before the reader was looked up, so that this vouches for no later borrower of its seat
     */
    public void revokeAndSample(Thread reader, long begun) {
        revokedAtNanos = System.nanoTime();
        revoked = true; // First, or the reader would catch up as the sample ends, and keep its right.
        Fences.sample(reader); // Pairs with the compiler barrier after each announcement.
        sampledAt = begun; // Pairs with sampledAt(). If a slower scan lowers it, it only vouches for less.
    }
}

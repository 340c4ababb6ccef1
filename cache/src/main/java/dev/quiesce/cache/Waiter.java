package dev.quiesce.cache;

import dev.quiesce.ReclamationDomain;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** One thread's wait, in slices that grow. It is sliced because nothing signals that a guard has closed. */
final class Waiter {
    /** About what it takes to wake the thread that reclaims. */
    private static final long FIRST_SLICE_NANOS = TimeUnit.MICROSECONDS.toNanos(250);

    /** Bounds both how late a waiter notices and how much a crowd of them costs. */
    private static final long LONGEST_SLICE_NANOS = TimeUnit.MILLISECONDS.toNanos(16);

    /** Longer than a healthy reader takes, even one that has lost its core. */
    private static final long FIRST_ESCALATION_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private static final long LONGEST_ESCALATION_GAP_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final long start = System.nanoTime();
    private final long limitNanos;
    private long sliceNanos = FIRST_SLICE_NANOS;
    private long nextEscalationNanos = FIRST_ESCALATION_NANOS;

    Waiter(Duration limit) {
        this.limitNanos = Math.max(0, TimeUnit.NANOSECONDS.convert(limit));
    }

    /** Returns whether this thread is inside a guard or a disposer, which only a domain's waits can tell. */
    static boolean isConfined(ReclamationDomain domain) {
        boolean interrupted = Thread.interrupted();
        try {
            domain.barrier(Duration.ofNanos(1));
        } catch (IllegalStateException insideGuardOrDisposer) {
            return true;
        } catch (InterruptedException e) {
            interrupted = true;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
        return false;
    }

    long waitedNanos() {
        return System.nanoTime() - start;
    }

    boolean isOverdue() {
        return waitedNanos() >= limitNanos;
    }

    /** Returns true now and then, ever less often: the wait is long enough to be worth a dearer remedy. */
    boolean escalates() {
        long waited = waitedNanos();
        if (waited < nextEscalationNanos) {
            return false;
        }
        nextEscalationNanos = waited + Math.min(waited, LONGEST_ESCALATION_GAP_NANOS);
        return true;
    }

    /** Gets disposal going. A wait runs disposers itself only with no deadline, no time to ask, or nobody to ask. */
    void reclaim(Retirer<?, ?> retirer) {
        if (limitNanos == 0 || limitNanos == Long.MAX_VALUE || !retirer.reclaimElsewhere()) {
            retirer.reclaim();
        }
    }

    /** Waits for the signal, for one slice at most. */
    void pause(Future<?> signal) throws InterruptedException {
        long nanos = Math.min(sliceNanos, limitNanos - waitedNanos());
        sliceNanos = Math.min(2 * sliceNanos, LONGEST_SLICE_NANOS);
        try {
            signal.get(nanos, TimeUnit.NANOSECONDS);
        } catch (ExecutionException | TimeoutException e) {
            // The caller looks again at what it waits for.
        }
    }
}

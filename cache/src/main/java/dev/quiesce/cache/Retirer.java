package dev.quiesce.cache;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.quiesce.ReclamationDomain;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Hands the entries that have fallen due to the domain. Retiring may run any of the domain's disposers, and one of
 * those may hang. So it is done with no lock held, never by a caller that has a deadline or a pin, and under a watch:
 * if entries are due and nobody takes one for a while, another thread carries on.
 */
final class Retirer<K, V> {
    private final Table<K, V> table;
    private final ReclamationDomain domain;
    private final long stallNanos;
    private final AtomicBoolean watching = new AtomicBoolean();
    private final AtomicBoolean summoned = new AtomicBoolean();

    /** Set by whoever takes an entry, and cleared by the watch. */
    private volatile boolean progressed;

    Retirer(Table<K, V> table, ReclamationDomain domain, Duration stall) {
        this.table = table;
        this.domain = domain;
        this.stallNanos = stall.toNanos();
    }

    /** Retires what is due, on this thread. Running out of stack or memory only puts that off. */
    void retireDue() {
        Entry<K, V> entry = null;
        try {
            for (entry = table.takeDue(); entry != null; entry = table.takeDue()) {
                progressed = true;
                watch();
                retire(entry);
            }
        } catch (VirtualMachineError exhausted) {
            if (entry != null) {
                table.makeDue(entry); // Closing a cell twice does no harm.
            }
            watch();
        }
    }

    private void retire(Entry<K, V> entry) {
        CompletableFuture<?> unused = entry.cell().closeAsync().exceptionally(dropped -> {
            table.abandon(entry, dropped);
            return null;
        });
    }

    /** Retires what is due and disposes of what is safe, on this thread. */
    void reclaim() {
        retireDue();
        domain.reclaim();
    }

    /** Has another thread {@link #reclaim}, or returns false if this JVM will start no more threads. */
    @CanIgnoreReturnValue
    boolean reclaimElsewhere() {
        if (summoned.compareAndSet(false, true)) {
            try {
                Daemons.CLOSERS.execute(() -> {
                    summoned.set(false); // First, so that what falls due from now on summons again.
                    reclaim();
                });
            } catch (RejectedExecutionException allBlocked) {
                summoned.set(false);
                startWatch();
            } catch (VirtualMachineError | SecurityException noThread) {
                summoned.set(false);
                return false;
            }
        }
        return true;
    }

    /** Sees to it that what is due now is retired, even if this thread never comes back to it. */
    void watch() {
        if (!watching.get() && table.hasDue()) {
            startWatch();
        }
    }

    /** As {@link #watch}, for a caller that must not take the table's monitor. */
    void startWatch() {
        if (watching.compareAndSet(false, true)) {
            try {
                progressed = false;
                var unused = Daemons.TIMER.schedule(this::look, stallNanos, TimeUnit.NANOSECONDS);
            } catch (VirtualMachineError | SecurityException noThread) {
                watching.set(false); // The next miss, invalidation or close finds what is due.
            }
        }
    }

    private void look() {
        boolean stalled = !progressed;
        watching.set(false); // Pairs with watch: either it sees this, or we see the entry that it was called for.
        if (stalled && table.hasDue()) {
            reclaimElsewhere();
        }
        watch();
    }
}

package dev.quiesce.engine.domain;

import dev.quiesce.DomainStats;
import dev.quiesce.engine.diagnosis.StallWatch;
import dev.quiesce.engine.diagnosis.StallWatch.Report;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.engine.reader.Readers;
import dev.quiesce.engine.retire.Reclaimer;
import dev.quiesce.engine.retire.Scanner;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Releases dead readers and reports stalled ones. It has no thread: those that reclaim or wait call it, and it does
 * its rounds seldom enough to cost them little.
 */
final class Watchdog implements StallWatch.Inquiry<Long, ReaderSeat> {
    /** Often enough that a dead reader delays disposal by much less than the promised 100 ms. */
    private static final long INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    /** With very many seats, rounds take at most one part in this many of the time. */
    private static final int DUTY_RATIO = 20;

    /** A scan of this few seats costs less than asking the time, so dead ones may stay until something else asks. */
    private static final int FEW_SEATS = 16;

    private static final long CLOSING_HOLDUP = -2;

    private final Readers<?> readers;
    private final Scanner scanner;
    private final Shutdown shutdown;
    private final Reclaimer reclaimer;
    private final Runnable sweep;
    private final StallWatch<Long, ReaderSeat> stalls;
    private final AtomicBoolean busy = new AtomicBoolean();
    private volatile long dueAt = System.nanoTime();

    Watchdog(
            Readers<?> readers,
            Scanner scanner,
            Shutdown shutdown,
            Reclaimer reclaimer,
            Runnable sweep,
            Duration stallWarning) {
        this.readers = readers;
        this.scanner = scanner;
        this.shutdown = shutdown;
        this.reclaimer = reclaimer;
        this.sweep = sweep;
        this.stalls = new StallWatch<>(readers.clock().name(), stallWarning, this);
    }

    void afterPass(boolean leftSome) {
        if (leftSome || readers.roughSize() > FEW_SEATS || readers.hasLent()) {
            patrolIfDue();
        }
    }

    void patrolIfDue() {
        long now = System.nanoTime();
        if (now - dueAt < 0 || !Headroom.fitsDisposers() || !busy.compareAndSet(false, true)) {
            return;
        }
        try {
            sweep.run();
            dueAt = now + Math.max(INTERVAL_NANOS, DUTY_RATIO * (System.nanoTime() - now));
            long holdup = holdup();
            stalls.observe(holdup == Scanner.NO_HOLDUP ? List.of() : List.of(holdup));
        } catch (RuntimeException failure) {
            Log.errorQuietly(
                    "Could not inspect the readers of domain {}",
                    readers.clock().name(),
                    failure);
        } finally {
            busy.set(false);
        }
    }

    /** Says what kept an untimed close from finishing before the domain's time-out. */
    void reportUnfinishedClose(Duration timeout) {
        ReaderSeat reader = shutdown.anyReader();
        Log.warnQuietly(
                "Gave up closing domain {} after {} ms, held up by {}. {} objects are pending, and each is disposed"
                        + " when its last reader leaves",
                readers.clock().name(),
                TimeUnit.MILLISECONDS.convert(timeout),
                reader == null ? "a disposer" : reader.describe(),
                reclaimer.stats(0).pending());
    }

    private long holdup() {
        long holdup = scanner.holdup();
        boolean closing = readers.clock().isClosing();
        return holdup == Scanner.NO_HOLDUP && closing && shutdown.anyReader() != null ? CLOSING_HOLDUP : holdup;
    }

    @Override
    public @Nullable ReaderSeat culprit(Long holdup) {
        ReaderSeat culprit = scanner.culprit();
        return culprit == null && readers.clock().isClosing() ? shutdown.anyReader() : culprit;
    }

    @Override
    public Report describe(ReaderSeat culprit, long millis) {
        Thread thread = culprit.holder();
        String reader = culprit.describe();
        DomainStats stats = reclaimer.stats(0);
        String warning =
                "Domain " + readers.clock().name() + " has been held up for " + millis + " ms by " + reader + "; "
                        + stats.pending() + " objects (" + stats.pendingBytes() + " bytes) are pending."
                        + " Look for a guard that was not closed, or that waits"
                        + (thread == null ? "" : Threads.stackOf(thread));
        return new Report(warning, reader, stats.pending(), stats.pendingBytes());
    }
}

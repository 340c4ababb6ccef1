package dev.quiesce.engine.retire;

import dev.quiesce.engine.dispose.Disposals;
import dev.quiesce.engine.dispose.RetiredList;
import dev.quiesce.engine.dispose.Run;
import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.retire.Scanner.Verdict;
import dev.quiesce.support.Retired;
import dev.quiesce.support.base.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Carries each retired entry through four places: the {@link Inbox}; the waiting list, stamped with an epoch; the safe
 * list, once the strategy finds no reader that could hold it; and a running batch of {@link Disposals}. An entry
 * that no reader can reach skips the waiting list.
 *
 * <p>An entry is in exactly one place, and moves on only under the lock. So it is disposed once, and a barrier needs
 * only to wait until no place holds a stamp as old as its own. The lock covers those moves alone: never a look at the
 * readers, a heavy barrier, a disposer or an executor. A move allocates first or not at all, and callers have made sure
 * of {@link Headroom}, so no Error can cut one short.
 */
final class Backlog {
    private static final VarHandle SINCE = Handles.field(MethodHandles.lookup(), "oldestSince", long.class);

    private final ReentrantLock lock = new ReentrantLock();
    private final RetiredList waiting = new RetiredList();
    private final RetiredList safe = new RetiredList();
    private final EpochClock clock;
    private final Inbox inbox;
    private final Disposals disposals;
    private final Scanner scanner;

    // Copies of what the lists hold, for threads that do not hold the lock.
    private volatile long waitingSize;
    private volatile long safeSize;
    private volatile long oldestSince;

    Backlog(EpochClock clock, Inbox inbox, Disposals disposals, Scanner scanner) {
        this.clock = clock;
        this.inbox = inbox;
        this.disposals = disposals;
        this.scanner = scanner;
    }

    /**
     * Finds what is safe, and returns how many entries that was.
     *
     * @param scan whether to look at the readers, and not just take what needs no grace period
     * @param dispose whether to dispose of them on this thread, and not leave them for {@link #disposeLeft}
     * @param patient whether to wait for the lock, and not leave the work to a later pass
     */
    long pass(boolean scan, boolean dispose, boolean patient) {
        long oldestEpoch = scan ? stamp(patient) : RetiredList.NONE;
        Verdict verdict = oldestEpoch == RetiredList.NONE ? null : scanner.scan(oldestEpoch);
        long found;
        Run run;
        if (!lock(patient)) {
            return 0;
        }
        try {
            long before = safe.size();
            inbox.drainSafeTo(safe, clock);
            if (verdict != null) {
                verdict.moveSafe(waiting, safe);
            }
            found = safe.size() - before;
            run = dispose && !safe.isEmpty() ? disposals.begin(safe) : null;
        } finally {
            unlock();
        }
        if (run != null) {
            disposals.run(run);
        }
        return found;
    }

    /** Stamps what is in the inbox, and returns the oldest stamp that is waiting. */
    private long stamp(boolean patient) {
        if (!lock(patient)) {
            return RetiredList.NONE;
        }
        try {
            inbox.drainTo(waiting, clock);
            return waiting.oldestEpoch();
        } finally {
            unlock();
        }
    }

    /** Disposes, on this thread, of what is safe and awaits the executor, or waits behind a slow disposer. */
    void disposeLeft() {
        for (Run run = nextRun(true); run != null; run = nextRun(false)) {
            disposals.run(run);
        }
    }

    private @Nullable Run nextRun(boolean takeSafe) {
        lock.lock();
        try {
            return takeSafe && !safe.isEmpty() ? disposals.begin(safe) : disposals.joinSlow();
        } finally {
            unlock();
        }
    }

    /** Returns an epoch no older than the stamp of anything retired so far. Later stamps are newer. */
    long mark() {
        lock.lock();
        try {
            inbox.drainTo(waiting, clock);
            inbox.drainSafeTo(safe, clock);
            return clock.epoch();
        } finally {
            unlock();
        }
    }

    /** Returns the oldest stamp whose disposal has not finished, or {@link RetiredList#NONE}. */
    long oldestEpoch() {
        lock.lock();
        try {
            return Math.min(Math.min(waiting.oldestEpoch(), safe.oldestEpoch()), disposals.oldestEpoch());
        } finally {
            lock.unlock();
        }
    }

    /** Returns whether everything is disposed. That is final once closing has begun. */
    boolean isDrained() {
        lock.lock();
        try {
            // In this order, because a disposer that is still running may yet push.
            return oldestEpoch() == RetiredList.NONE && inbox.isEmpty();
        } finally {
            lock.unlock();
        }
    }

    /**
     * Refuses new readers and entries, unless that has been done.
     *
     * @param last an entry that is not unlinked, and so is stamped only after new readers are refused
     */
    void beginClosing(@Nullable Retired last) {
        lock.lock();
        try {
            if (!clock.isClosing()) {
                clock.raiseClosingBit(); // First, so that a caller whose retire is refused finds the domain closed.
                inbox.seal(waiting, clock);
                if (last != null) {
                    inbox.pushLate(last);
                    inbox.drainTo(waiting, clock);
                }
            }
        } finally {
            unlock();
        }
    }

    /** Returns whether another pass is needed, or entries are on the move and may leave need of one. */
    boolean hasWork() {
        // In the order that entries travel. One that has left the inbox is counted before the lock is released.
        return !inbox.isEmpty() || lock.isLocked() || waitingSize != 0 || safeSize != 0;
    }

    /** Returns the age of the oldest entry in any place, or -1. It may miss entries that are on the move. */
    long oldestAge(long now) {
        long inInbox = inbox.oldestAge(now);
        long inLists = waitingSize != 0 || safeSize != 0 ? Math.max(0, now - oldestSince) : -1;
        return Math.max(Math.max(inInbox, inLists), disposals.oldestAge(now));
    }

    long waitingSize() {
        return waitingSize;
    }

    long safeSize() {
        return safeSize;
    }

    private boolean lock(boolean patient) {
        if (!patient) {
            return lock.tryLock();
        }
        lock.lock();
        return true;
    }

    private void unlock() {
        Retired oldest = (safe.oldestEpoch() < waiting.oldestEpoch() ? safe : waiting).first();
        if (oldest != null) {
            SINCE.setRelease(this, oldest.since); // Pairs with oldestAge(), which loads it after the sizes.
        }
        // Stored only on a change, since each store is a fence. Pairs with hasWork(), which loads in the other order
        // and so cannot miss an entry that went from one list to the next.
        if (safeSize != safe.size()) {
            safeSize = safe.size();
        }
        if (waitingSize != waiting.size()) {
            waitingSize = waiting.size();
        }
        lock.unlock();
    }
}

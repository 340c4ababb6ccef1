package dev.quiesce.engine.domain;

import dev.quiesce.engine.dispose.Disposals;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.engine.reader.Readers;
import dev.quiesce.support.background.Chore;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Wait;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How a caller waits on its domain. An untimed wait does the work that it waits for. A timed one only watches, and leaves
 * the work to a background thread, since a heavy barrier or a disposer could hold it past its deadline.
 */
public final class Waits {
    /** What a time-out of zero allows for one attempt in the background. It usually takes under a millisecond. */
    private static final Duration ONE_ATTEMPT = Duration.ofMillis(100);

    /** The least time between two repeated attempts in the background: about what it takes to wake a thread for one. */
    private static final long SHORTEST_GAP_NANOS = 100_000;

    /** What a caller waits for. */
    public interface Goal {
        /**
         * Returns whether it has been reached.
         *
         * @param work whether to work towards it first, with heavy barriers and disposers
         */
        boolean isReached(boolean work);
    }

    private final Readers<?> readers;
    private final Disposals disposals;
    private final Watchdog watchdog;
    private final boolean background;

    /** Waiters race for it, which only allows an attempt more. */
    private volatile long lastHurriedAt;

    Waits(Readers<?> readers, Disposals disposals, Watchdog watchdog, boolean background) {
        this.readers = readers;
        this.disposals = disposals;
        this.watchdog = watchdog;
        this.background = background;
    }

    /** Throws where a wait on this domain could never end, or would have no stack to work on. */
    public void requireMayWait(String operation) {
        Headroom.requireForDisposers();
        String domain = readers.clock().name();
        if (disposals.isInsideDisposer()) {
            throw new IllegalStateException(operation + " was called inside a disposer of domain " + domain
                    + ", and would wait for itself; use retire or barrierAsync there");
        }
        if (readers.isInsideGuard(Thread.currentThread())) {
            throw new IllegalStateException(operation + " was called inside this thread's own guard of domain " + domain
                    + ", and would wait for itself; close the guard, or clear the HazptrOwner, first");
        }
    }

    /** Returns whether {@link #requireMayWait} would let this thread through. */
    boolean mayWait() {
        Headroom.requireForDisposers();
        return !disposals.isInsideDisposer() && !readers.isInsideGuard(Thread.currentThread());
    }

    /** Takes this thread offline if it is online under qsbr, and in no guard. Returns whether it did. */
    boolean goOffline() {
        Thread current = Thread.currentThread();
        ReaderSeat seat = readers.find(current);
        return seat != null && !readers.isInsideGuard(current) && seat.suspend();
    }

    /** Undoes {@link #goOffline}. */
    void goOnline() {
        resume(readers.find(Thread.currentThread()));
    }

    /** Works towards the goal once, and returns whether it has been reached. If not, looks for who is in the way. */
    public boolean attempt(Goal goal) {
        if (goal.isReached(true)) {
            return true;
        }
        watchdog.patrolIfDue();
        disposals.watch().lookIfUnattended();
        return false;
    }

    /** Waits for the goal, keeping the interrupt flag. */
    public void await(Goal goal) {
        ReaderSeat suspended = suspend();
        try {
            Wait.until(() -> attempt(goal));
        } finally {
            resume(suspended);
        }
    }

    /** Waits for the goal, and returns false if the time runs out first. */
    public boolean await(Goal goal, Duration timeout) throws InterruptedException {
        ReaderSeat suspended = suspend();
        try {
            return background ? new Errand(goal).await(timeout) : Wait.until(() -> attempt(goal), timeout);
        } finally {
            resume(suspended);
        }
    }

    private @Nullable ReaderSeat suspend() {
        ReaderSeat seat = readers.find(Thread.currentThread());
        return seat != null && seat.suspend() ? seat : null;
    }

    private void resume(@Nullable ReaderSeat suspended) {
        // A disposer that ran during the wait may have given a borrowed seat back.
        if (suspended != null && suspended == readers.find(Thread.currentThread())) {
            suspended.resume();
        }
    }

    /** The background's work for one timed wait. */
    private final class Errand {
        private final Goal goal;
        private final Chore chore = new Chore("domain " + readers.clock().name(), this::step);
        private volatile boolean attempted;
        private boolean hurried;

        Errand(Goal goal) {
            this.goal = goal;
        }

        boolean await(Duration timeout) throws InterruptedException {
            try {
                if (Wait.nanos(timeout) > 0) {
                    return Wait.until(this::poll, timeout);
                }
                return Wait.until(() -> attempted || poll(), ONE_ATTEMPT) && goal.isReached(false);
            } finally {
                chore.cancel();
            }
        }

        private boolean poll() {
            return goal.isReached(false) || (takeTurn() && !chore.hurry() && attempt(goal));
        }

        /** Each wait has its first attempt made at once. A crowd shares the later ones, or it would swamp the workers. */
        private boolean takeTurn() {
            long now = System.nanoTime();
            if (hurried && now - lastHurriedAt < SHORTEST_GAP_NANOS) {
                return false;
            }
            hurried = true;
            lastHurriedAt = now;
            return true;
        }

        private boolean step() {
            attempt(goal);
            attempted = true;
            return false;
        }
    }
}

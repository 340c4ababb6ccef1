package dev.quiesce.engine.dispose;

import dev.quiesce.DomainOptions;
import dev.quiesce.support.background.Chore;
import dev.quiesce.support.background.Workers;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;
import dev.quiesce.support.base.Wait;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Looks at running disposers once a tick, so that one which is slow or blocked holds up no other, and is reported.
 * Disposers read no clock: a run is judged by how many entries it claims between two looks.
 */
public final class DisposerWatch {
    /** Finds other threads for the work that slow disposers are holding up. */
    public interface Rescue {
        /**
         * Called after each look that found a slow run.
         *
         * @param slow how many such runs have entries left
         * @param blocked how many of those have not moved for {@link Workers#BLOCKED_NANOS}
         * @param longestNanos the longest that any run has not moved, with entries left or not
         */
        void rescue(int slow, int blocked, long longestNanos);
    }

    /** A shorter gap between looks says little. */
    private static final long SHORTEST_GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

    /** A longer one counts as this long, since the whole JVM may have been paused. */
    private static final long LONGEST_GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    /** A disposer that takes longer than this is worth another thread's start. */
    private static final long SLOW_NANOS = TimeUnit.MICROSECONDS.toNanos(100);

    /** Readers may be slow for good reasons, but a close seldom is: it is reported this many times sooner. */
    private static final int STALL_RATIO = 10;

    private final String owner;
    private final long warnAfterNanos;
    private final Supplier<@Nullable Run> newest;
    private final Rescue rescue;
    private final @Nullable Chore chore;
    private final AtomicBoolean busy = new AtomicBoolean();

    DisposerWatch(String owner, DomainOptions options, Supplier<@Nullable Run> newest, Rescue rescue) {
        this.owner = owner;
        this.newest = newest;
        this.rescue = rescue;
        warnAfterNanos = Math.max(Workers.BLOCKED_NANOS, Wait.nanos(options.stallWarning()) / STALL_RATIO);
        chore = options.backgroundReclaim() ? new Chore(owner, this::look) : null;
    }

    void wake() {
        if (chore != null) {
            chore.wake();
        }
    }

    /** Stops looking, once no disposer will run again. */
    public void cancel() {
        if (chore != null) {
            chore.cancel();
        }
    }

    /** Looks now, for a domain that has no background threads to do so. */
    public void lookIfUnattended() {
        if (chore == null && Headroom.fitsDisposers()) {
            look();
        }
    }

    /** Returns whether any run is under way. */
    private boolean look() {
        Run first = Run.running(newest.get());
        if (first == null || !busy.compareAndSet(false, true)) {
            return first != null;
        }
        int slow = 0;
        int blocked = 0;
        long longestNanos = -1;
        try {
            for (Run run = first; run != null; run = Run.running(run.older)) {
                long stillNanos = judge(run);
                longestNanos = Math.max(longestNanos, stillNanos);
                if (stillNanos >= 0 && run.hasRest()) {
                    slow++;
                    blocked += stillNanos >= Workers.BLOCKED_NANOS ? 1 : 0;
                }
            }
        } finally {
            busy.set(false);
        }
        if (longestNanos >= 0) {
            rescue.rescue(slow, blocked, longestNanos);
        }
        return true;
    }

    /** Returns for how long a slow run has not moved, or -1 if it is not known to be slow. */
    private long judge(Run run) {
        long now = System.nanoTime();
        long claimed = run.claimed();
        Progress last = run.progress;
        if (last == null) {
            run.progress = new Progress(now, claimed, 0);
            run.age(now); // Starts the clock of a run that has none.
            return -1;
        }
        long gap = Math.min(now - last.seenAt, LONGEST_GAP_NANOS);
        if (gap < SHORTEST_GAP_NANOS) {
            return -1;
        }
        long stillNanos = claimed == last.claimed ? last.stillNanos + gap : 0;
        run.progress = new Progress(now, claimed, stillNanos);
        run.slow = claimed - last.claimed < gap / SLOW_NANOS;
        Thread thread = run.thread();
        if (last.stillNanos < warnAfterNanos && stillNanos >= warnAfterNanos && thread != null) {
            Log.warnQuietly(
                    "A disposer of {} has blocked thread {} for {} ms; barrier and close wait for it{}",
                    owner,
                    Threads.describe(thread),
                    TimeUnit.NANOSECONDS.toMillis(stillNanos),
                    Threads.stackOf(thread));
        }
        return run.slow ? stillNanos : -1;
    }

    /** What the last look saw of a run. Guarded by busy. */
    record Progress(long seenAt, long claimed, long stillNanos) {}
}

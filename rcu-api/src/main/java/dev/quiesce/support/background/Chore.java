package dev.quiesce.support.background;

import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Work that one domain or container leaves to the threads that all of them share. Its step is repeated for as long as it
 * asks to be. A step that blocks is not waited for: the next one then runs beside it.
 */
public final class Chore {
    final String owner;
    final long periodNanos;
    final boolean eager;
    final BooleanSupplier step;

    /** Whether a step that has not yet begun is sure to. Spares {@link #wake} the service's lock. */
    volatile boolean coming;

    // Guarded by the service's lock.
    boolean wanted;
    boolean cancelled;
    long dueAt;

    /** Who runs the latest step, if that has not ended. */
    Workers.@Nullable Worker runner;

    /**
     * Creates one that is asleep, and steps once a tick. The step returns whether another is needed. One that wakes its own
     * chore, as a chain of disposers does, is followed by the next at once.
     */
    public Chore(String owner, BooleanSupplier step) {
        this(owner, 1, true, step);
    }

    /** Creates one that steps once in so many ticks of 10 ms, whoever wakes it. */
    public Chore(String owner, int ticks, BooleanSupplier step) {
        this(owner, ticks, false, step);
    }

    private Chore(String owner, int ticks, boolean eager, BooleanSupplier step) {
        this.owner = owner;
        this.periodNanos = ticks * Service.TICK_NANOS;
        this.eager = eager;
        this.step = step;
    }

    /** Makes sure that a step sees what the caller has published, with a volatile store or stronger. Never throws. */
    public void wake() {
        // Pairs with Service.begin: either we see that the step has begun, or it sees our work.
        if (!coming) {
            Service.SHARED.schedule(this, periodNanos, eager);
        }
    }

    /** As {@link #wake}, without waiting for the tick. Returns false if no thread could be started for it. */
    public boolean hurry() {
        return Service.SHARED.schedule(this, 0, false);
    }

    /** Asks for a step after so long, unless one comes sooner. Returns false if no thread could be started for it. */
    public boolean wakeAfter(long nanos) {
        return Service.SHARED.schedule(this, Math.max(0, Math.min(nanos, Service.LONGEST_DELAY_NANOS)), false);
    }

    /** Returns whether a step is wanted or under way. */
    public boolean isAwake() {
        synchronized (Service.SHARED) {
            return wanted || runner != null;
        }
    }

    /** Drops the step that is wanted, and all later ones. */
    public void cancel() {
        Service.SHARED.cancel(this);
    }

    /** If every chore is cancelled, ends the threads now and waits at most {@code nanos} for that. */
    public static void dismissIdleThreads(long nanos) {
        Service.SHARED.dismissIfIdle(nanos);
    }
}

package dev.quiesce.engine.dispose;

import static java.util.Objects.requireNonNull;

import dev.quiesce.support.Retired;
import dev.quiesce.support.base.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * One thread's work on a batch of entries. The thread claims each entry just before it disposes of it, so if a disposer
 * blocks, other threads can join the batch and take the rest.
 */
public final class Run {
    private static final VarHandle REST = Handles.field(MethodHandles.lookup(), "rest", Retired.class);
    private static final VarHandle CLAIMED = Handles.field(MethodHandles.lookup(), "claimed", long.class);
    private static final VarHandle THREAD = Handles.field(MethodHandles.lookup(), "thread", Thread.class);

    /** As the time of a batch that began without reading the clock. Whoever first asks its age supplies the time. */
    private static final long UNTIMED = Long.MIN_VALUE;

    /** The oldest stamp in the batch, and the time that goes with it. */
    final long oldestEpoch;

    private long since;

    /** The run that began the batch, and holds its entries. */
    private final Run first;

    /** The entries that nobody has claimed. They only ever leave, so one that is retired again causes no ABA. */
    private volatile @Nullable Retired rest;

    /** The entry of a batch of one, until its thread takes it. */
    private @Nullable Retired only;

    @SuppressWarnings("unused") // Accessed through CLAIMED.
    private long claimed;

    /** Null once this has ended. */
    private volatile @Nullable Thread thread;

    /** Plain, because a link only ever changes to skip runs that have ended: a stale one is as good. */
    @Nullable
    Run older;

    /** What the {@link DisposerWatch} knows of this run. */
    DisposerWatch.@Nullable Progress progress;

    /** Whether another thread should join. */
    volatile boolean slow;

    /** Begins a batch of the chain, on the current thread. Whoever lists the run publishes these plain stores. */
    Run(Retired chain, long oldestEpoch, long since) {
        this.oldestEpoch = oldestEpoch;
        this.since = since;
        first = this;
        REST.set(this, chain);
        THREAD.set(this, Thread.currentThread());
    }

    /** Begins a batch of one entry, on the current thread. Nobody can join it, so it needs no atomic update. */
    Run(Retired only, long epoch) {
        oldestEpoch = epoch;
        since = UNTIMED;
        first = this;
        this.only = only;
        THREAD.set(this, Thread.currentThread());
    }

    /** Joins the batch of another run, on the current thread. */
    Run(Run other) {
        oldestEpoch = other.oldestEpoch;
        since = other.since;
        first = other.first;
        THREAD.set(this, Thread.currentThread());
    }

    /** Returns an entry that this run alone may dispose of, or null if none is left. */
    @Nullable
    Retired claim(long claimedBefore) {
        for (Retired entry = first.rest; entry != null; entry = first.rest) {
            // Pairs with the same update in every run of the batch. If it succeeds, nobody has changed entry.next.
            if (REST.compareAndSet(first, entry, entry.next)) {
                CLAIMED.setOpaque(this, claimedBefore + 1); // Only shows the watch that we move.
                return entry;
            }
        }
        return null;
    }

    /** Returns the entry of a batch of one. */
    Retired takeOnly() {
        Retired entry = requireNonNull(only);
        only = null;
        return entry;
    }

    /** Callers may race to supply the time, and either's will do. */
    long age(long now) {
        if (since == UNTIMED) {
            since = now;
        }
        return Math.max(0, now - since);
    }

    long claimed() {
        return (long) CLAIMED.getOpaque(this);
    }

    boolean hasRest() {
        return first.rest != null;
    }

    @Nullable
    Thread thread() {
        return thread;
    }

    void end() {
        thread = null; // Pairs with thread(): the disposers happen-before a barrier's return.
    }

    /** As {@link #end}, for a batch of one. It needs no fence, since all who wait for such a batch poll. */
    void endAlone() {
        THREAD.setRelease(this, (Thread) null); // Pairs with thread(), as in end.
    }

    /** Returns {@code from}, or the first older run that has not ended. */
    static @Nullable Run running(@Nullable Run from) {
        Run run = from;
        while (run != null && run.thread == null) {
            run = run.older;
        }
        return run;
    }
}

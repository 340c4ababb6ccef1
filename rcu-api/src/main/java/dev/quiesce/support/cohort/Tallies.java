package dev.quiesce.support.cohort;

import dev.quiesce.support.base.Striping;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * Counts a cohort's pending objects, so that a barrier can wait for those retired before it and for no later ones.
 *
 * <p>Each object is counted in the <i>current</i> tally when it is retired, and taken off the same counter of the same
 * tally when it has been disposed. A barrier <i>ends</i> the current tally by putting a new one in its place. An ended tally
 * gains no more objects, so it is drained once each of its counters has been seen at zero. The barrier is reached when that
 * tally and all older ones are drained.
 *
 * <p>Closing ends the current tally with no successor. What disposers retire after that goes to the <i>last</i> tally, on
 * one counter. A disposer counts its child before it is itself taken off, and the last tally is looked at after all the
 * others, so a chain of disposers is never missed.
 *
 * <p>Counting takes no lock. The monitor is for barriers, and for the disposal that may complete one.
 */
public final class Tallies {
    /** The longs from one counter to the next: two cache lines. */
    private static final int SPACING = 16;

    /** Null once closed. */
    private volatile @Nullable Tally current = new Tally();

    private final Tally last = new Tally();

    /** Those not yet known to be drained, oldest first. Guarded by this. */
    private final Deque<Tally> ended = new ArrayDeque<>();

    /** The objects that were retired between two barriers. */
    public final class Tally {
        private final AtomicLongArray counters = new AtomicLongArray((Striping.COUNT + 1) * SPACING);

        /** Completes when this tally and all older ones are drained. */
        private final CompletableFuture<Void> reached = new CompletableFuture<>();

        private Tally() {}

        private int counterOf(int stripe) {
            return this == last ? SPACING : (stripe + 1) * SPACING;
        }

        /** Takes off an object that was counted in this stripe, and completes the barriers that waited only for it. */
        public void subtract(int stripe) {
            // Pairs with end: either we see that this tally has ended, or the barrier sees the counter at zero.
            if (counters.decrementAndGet(counterOf(stripe)) == 0 && current != this) {
                completeReached();
            }
        }

        private long sum() {
            long sum = 0;
            for (int counter = SPACING; counter < counters.length(); counter += SPACING) {
                sum += counters.get(counter);
            }
            return sum;
        }
    }

    /** Counts an object, and returns the tally to subtract it from. Returns null, and counts nothing, once closed. */
    public @Nullable Tally add(int stripe) {
        for (Tally tally = current; tally != null; tally = current) {
            tally.counters.incrementAndGet(tally.counterOf(stripe));
            if (tally == current) { // Pairs with end: either we see that the tally has ended, or it sees our count.
                return tally;
            }
            tally.subtract(stripe);
        }
        return null;
    }

    /** Counts what a disposer retires while the cohort closes. Returns null if closing has finished. */
    public synchronized @Nullable Tally addWhileClosing() {
        if (ended.isEmpty()) {
            return null;
        }
        last.counters.incrementAndGet(last.counterOf(0));
        return last;
    }

    /** Returns a future that completes when all that is counted now has been taken off. Callers must not complete it. */
    public CompletableFuture<Void> barrier() {
        Tally newest;
        synchronized (this) {
            Tally open = current;
            if (open != null && open.sum() != 0) { // So a barrier that is polled makes no more tallies than objects.
                end(open, new Tally());
            }
            newest = ended.peekLast();
        }
        completeReached();
        return newest == null ? CompletableFuture.completedFuture(null) : newest.reached;
    }

    /** Refuses further objects, and returns the barrier that also waits for what disposers add meanwhile. */
    public CompletableFuture<Void> close() {
        synchronized (this) {
            Tally open = current;
            if (open != null) {
                end(open, null);
                ended.add(last);
            }
        }
        return barrier();
    }

    private void end(Tally open, @Nullable Tally successor) {
        ended.add(open);
        current = successor; // Pairs with add and subtract. The counters are read after this.
    }

    public boolean isClosed() {
        return current == null;
    }

    /** Returns how many objects are counted. */
    public synchronized long pending() {
        Tally open = current;
        long pending = open == null ? 0 : open.sum();
        for (Tally tally : ended) {
            pending += tally.sum();
        }
        return pending;
    }

    /** Futures run their callers' code, so they are completed outside the monitor. */
    private void completeReached() {
        for (Tally drained = pollDrained(); drained != null; drained = pollDrained()) {
            drained.reached.complete(null);
        }
    }

    private synchronized @Nullable Tally pollDrained() {
        Tally oldest = ended.peekFirst();
        return oldest != null && oldest.sum() == 0 ? ended.pollFirst() : null;
    }
}

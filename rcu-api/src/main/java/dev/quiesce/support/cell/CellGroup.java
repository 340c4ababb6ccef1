package dev.quiesce.support.cell;

import dev.quiesce.support.background.Chore;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Wait;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A container's pending cells: those that have been unlinked and are still open, oldest first. It gives their age, finds
 * those whose holds were dropped, and lets the container's {@code close} wait for them.
 *
 * <p>Its monitor guards the list, which is linked through the cells and so needs no memory. Nothing blocks or runs a
 * user's code under it, and taking a hold never needs it.
 */
public final class CellGroup {
    private static final String DROPPED =
            "A Retained was dropped unclosed, so its value stays open; close every Retained";

    /** A leak is no emergency, so the background looks for one four times a second. */
    private static final int TICKS_BETWEEN_LOOKS = 25;

    /** How many garbage collections stalled closers have asked for. */
    private static final AtomicInteger COLLECTIONS = new AtomicInteger();

    final Host host;
    private final String container;
    private final Supplier<List<?>> awaitedKeys;
    private final ReferenceQueue<Object> collectedTokens = new ReferenceQueue<>();
    private final CompletableFuture<Void> allClosed = new CompletableFuture<>();
    private final @Nullable Chore leakSearch;

    // Guarded by this.
    private @Nullable Cell<?> oldest;
    private @Nullable Cell<?> newest;
    private int size;
    private int watchedTokens;
    private boolean sealed;
    private boolean anyDropped;

    /** Creates an empty group for a container whose type messages call {@code container}. */
    public CellGroup(Host host, String container) {
        this(host, container, List::of);
    }

    /** Creates one whose {@code close} logs some of the keys that it waits for. They are asked for with no lock held. */
    public CellGroup(Host host, String container, Supplier<List<?>> awaitedKeys) {
        this.awaitedKeys = awaitedKeys;
        this.host = host;
        this.container = container;
        leakSearch = host.options().backgroundReclaim()
                ? new Chore(host.owner(), TICKS_BETWEEN_LOOKS, this::searchForLeaks)
                : null;
    }

    /** Needs the monitor. The token is null if the cell has no hold. */
    void add(Cell<?> cell, @Nullable Object token) {
        cell.unlinkedAt = System.nanoTime();
        cell.older = newest;
        if (newest == null) {
            oldest = cell;
        } else {
            newest.newer = cell;
        }
        newest = cell;
        size++;
        if (token != null) {
            watchToken(cell, token);
        }
    }

    private void watchToken(Cell<?> cell, Object token) {
        try {
            cell.tokenWatch = new TokenWatch(cell, token, collectedTokens);
        } catch (VirtualMachineError exhausted) {
            return; // A leak of this value then shows only in its age.
        }
        watchedTokens++;
        if (leakSearch != null) {
            leakSearch.wake();
        }
    }

    void remove(Cell<?> cell) {
        synchronized (this) {
            if (cell.older == null) {
                oldest = cell.newer;
            } else {
                cell.older.newer = cell.newer;
            }
            if (cell.newer == null) {
                newest = cell.older;
            } else {
                cell.newer.older = cell.older;
            }
            cell.older = null;
            cell.newer = null;
            watchedTokens -= cell.tokenWatch == null ? 0 : 1;
            cell.tokenWatch = null;
            anyDropped |= cell.isDropped();
            if (--size > 0 || !sealed) {
                return;
            }
        }
        completeIfClosed();
    }

    /** Returns how long the oldest pending cell has been unlinked. */
    public synchronized Optional<Duration> oldestPendingAge() {
        Cell<?> cell = oldest;
        while (cell != null && cell.isClosed()) {
            cell = cell.newer;
        }
        return cell == null ? Optional.empty() : Optional.of(Duration.ofNanos(System.nanoTime() - cell.unlinkedAt));
    }

    /** Returns the number of pending cells. */
    public synchronized int pendingCount() {
        return size;
    }

    /** Counts the holds on pending cells, one cell at a time. */
    public synchronized long pendingHolds() {
        long holds = 0;
        for (Cell<?> cell = oldest; cell != null; cell = cell.newer) {
            holds += cell.holdCount();
        }
        return holds;
    }

    /** Returns whether the newest {@code count} pending cells are followed by one that waits only for the domain. */
    public synchronized boolean isDomainBehindBy(int count) {
        Cell<?> cell = newest;
        for (int skipped = 0; cell != null && skipped < count; skipped++) {
            cell = cell.older;
        }
        return cell != null && cell.holdCount() == 0;
    }

    /** Abandons each cell whose holds are known to have been dropped. It may run disposers, as a release may. */
    public void findDropped() {
        for (Reference<?> found = collectedTokens.poll(); found != null; found = collectedTokens.poll()) {
            ((TokenWatch) found).cell.dropAbandonedHolds();
        }
    }

    private boolean searchForLeaks() {
        findDropped();
        synchronized (this) {
            return watchedTokens > 0;
        }
    }

    void reportDropped(Cell<?> cell) {
        Log.warnQuietly("{}. It is a {}, of a {}", DROPPED, cell.value().getClass(), container);
    }

    /** Throws where a wait for this group could never end. The container calls this before it begins to close. */
    public void requireMayWait() {
        if (!host.mayWait()) {
            throw new IllegalStateException("A " + container + " was closed inside this thread's own read or guard, or"
                    + " a disposer of its domain, and would wait for itself. It is still open; use closeAsync() there");
        }
    }

    /** Notes that the container has unlinked all its cells, and will make no more. It may complete futures. */
    public void seal() {
        synchronized (this) {
            sealed = true;
        }
        completeIfClosed();
    }

    private void completeIfClosed() {
        boolean dropped;
        synchronized (this) {
            if (size > 0 || !sealed) {
                return;
            }
            dropped = anyDropped;
        }
        if (leakSearch != null) {
            leakSearch.cancel();
        }
        complete(allClosed, dropped);
    }

    /** Completes the future of a disposal, if there is one, or fails it if a hold was dropped. */
    public static void complete(@Nullable CompletableFuture<Void> future, boolean dropped) {
        if (future != null && dropped) {
            future.completeExceptionally(new IllegalStateException(DROPPED));
        } else if (future != null) {
            future.complete(null);
        }
    }

    /** Returns a future that completes when the group is sealed and empty, or fails then if any cell was abandoned. */
    public CompletableFuture<Void> whenClosed() {
        return allClosed.copy();
    }

    /**
     * Waits for {@link #whenClosed}, keeping the interrupt flag. If the domain has a time-out for closing and that passes,
     * it logs what is still open and returns.
     *
     * @throws IllegalStateException if any cell was abandoned
     */
    public void awaitClosed() {
        Optional<Duration> timeout = host.options().closeTimeout();
        CloseWait wait = new CloseWait(timeout.isEmpty());
        if (timeout.isEmpty()) {
            host.await(wait);
        } else if (!Wait.uninterruptibly(timeout.get(), left -> host.await(wait, left))) {
            Log.warnQuietly(
                    "Gave up closing a {} of {} after {} ms. Still open: {}. Each closes when its last user leaves",
                    container,
                    host.owner(),
                    TimeUnit.MILLISECONDS.convert(timeout.get()),
                    describePending() + nameKeys());
        }
        requireNoneDropped();
    }

    /** As {@link #awaitClosed()}, but returns false after {@code timeout}. */
    public boolean awaitClosed(Duration timeout) throws InterruptedException {
        boolean closed = host.await(new CloseWait(false), timeout);
        requireNoneDropped();
        return closed;
    }

    private void requireNoneDropped() {
        if (allClosed.isCompletedExceptionally()) {
            throw new IllegalStateException(DROPPED);
        }
    }

    private String nameKeys() {
        List<?> keys = awaitedKeys.get();
        return keys.isEmpty() ? "" : " (keys such as " + keys + ")";
    }

    private synchronized String describePending() {
        if (oldest == null) {
            return "only what is being loaded";
        }
        return size + " of its values, with " + pendingHolds() + " holds on them; the oldest has waited "
                + TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - oldest.unlinkedAt) + " ms";
    }

    /** What one call of {@code close} waits for. The domain reports a guard or a disposer in its way, but not a hold. */
    private final class CloseWait implements BooleanSupplier {
        private final long start = System.nanoTime();
        private final int collectionsAtStart = COLLECTIONS.get();
        private final Thread waiter = Thread.currentThread();
        private final boolean endless;
        private boolean warned;

        CloseWait(boolean endless) {
            this.endless = endless;
        }

        @Override
        public boolean getAsBoolean() {
            findDropped();
            if (Thread.currentThread() == waiter && !warned) { // The background asks too, in a timed wait.
                warnIfStalled();
            }
            return allClosed.isDone();
        }

        private void warnIfStalled() {
            long waited = System.nanoTime() - start;
            warned = waited >= Wait.nanos(host.options().stallWarning());
            long holds = warned ? pendingHolds() : 0;
            String keys = warned ? nameKeys() : "";
            if (holds > 0 || !keys.isEmpty()) {
                Log.warnQuietly(
                        "Closing a {} of {} has waited {} ms, and {} still hold its values{}. Look for a Retained that"
                                + " was not closed, a stage of readAsync that never completed, or a loader that hangs",
                        container,
                        host.owner(),
                        TimeUnit.NANOSECONDS.toMillis(waited),
                        holds,
                        keys);
            }
            if (holds > 0 && endless) {
                collectOnce();
            }
        }

        /**
         * Only a collection after the unlink shows that a hold was dropped, and an idle JVM may never make one. One that
         * was asked for since this wait began will do, so a crowd of closers makes one and not thousands.
         */
        private void collectOnce() {
            if (COLLECTIONS.compareAndSet(collectionsAtStart, collectionsAtStart + 1)) {
                System.gc();
            }
        }
    }

    /** A weak reference would be cleared while the finalizer of a hold's owner could still use and close it. */
    private static final class TokenWatch extends PhantomReference<Object> {
        final Cell<?> cell;

        TokenWatch(Cell<?> cell, Object token, ReferenceQueue<Object> queue) {
            super(token, queue);
            this.cell = cell;
        }
    }
}

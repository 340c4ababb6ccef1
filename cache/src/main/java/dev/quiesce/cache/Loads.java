package dev.quiesce.cache;

import static java.util.Objects.requireNonNull;

import dev.quiesce.cache.Entry.Hold;
import dev.quiesce.cache.Load.Miss;
import dev.quiesce.cache.Slot.Departure;
import dev.quiesce.cache.support.Line;
import dev.quiesce.support.base.Wait;
import dev.quiesce.support.cell.CellGroup;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Takes each {@link Load} from its first caller to its end. A load belongs to no caller: any may run it, any may leave, and
 * it is dropped with the last. All but {@link #run} and {@link #timedOut} need the lock.
 */
final class Loads<K, V> {
    /** A wait for a thread of the library's or the executor's may last this long, however short {@code maximumWait} is. */
    private static final long SHORTEST_WAIT_FOR_THREAD_NANOS = TimeUnit.SECONDS.toNanos(1);

    final Loader<K, V> loader;
    final boolean allowOverlap;
    private final Table<K, V> table;
    private final Opener<K, V> opener;
    private final Duration maximumWait;
    private final long maximumWaitNanos;
    private int lastId;
    private int unended;
    private int behindOld;

    Loads(ResourceCache.Builder<K, V> settings, Table<K, V> table) {
        this.table = table;
        this.loader = settings.loader;
        this.opener = new Opener<>(settings, table);
        this.allowOverlap = settings.allowOverlap;
        this.maximumWait = settings.maximumWait;
        this.maximumWaitNanos = Math.min(Wait.nanos(maximumWait), Alarms.FOREVER);
    }

    /** Adds a caller to the key's load. Returns false instead if the key has a value, unless this is a refresh. */
    boolean join(Miss<K, V> miss) {
        table.requireOpen();
        boolean refresh = miss.rank() == Places.REFRESH;
        if (!refresh && table.readable(miss.key) != null) {
            return false;
        }
        Slot<K, V> slot = table.slot(miss.key);
        Load<K, V> running = slot.running;
        for (int id : miss.inside) {
            if (running != null && running.id == id && !refresh) {
                throw new IllegalStateException("The loader of key " + miss.key
                        + " read its own key, and would wait for itself; read only other keys");
            }
        }
        table.stats.recordMisses(refresh ? 0 : 1);
        if (running != null && running.invalidation == null && !refresh) {
            add(miss, running);
        } else if (slot.next != null) {
            add(miss, slot.next);
        } else {
            slot.next = new Load<>(slot, ++lastId);
            unended++;
            behindOld++;
            add(miss, slot.next);
            lineUpIfClear(slot);
        }
        grantPlaces();
        if (isAnyWaiting()) {
            table.evictor.advance();
            table.closer.hurry();
        }
        return true;
    }

    private void add(Miss<K, V> miss, Load<K, V> load) {
        miss.lineIn(load).add(miss);
        miss.load = load;
        if (miss.rank() > load.rank && load.state == Load.State.IN_LINE) {
            table.places.dequeue(load);
            load.rank = miss.rank();
            table.places.enqueue(load);
        }
        load.rank = Math.max(load.rank, miss.rank());
    }

    /** Puts the key's next load in line for a place, if nothing of the key's own is in its way any more. */
    void lineUpIfClear(Slot<K, V> slot) {
        Load<K, V> next = slot.next;
        if (next == null || next.state != Load.State.BEHIND_OLD || slot.running != null) {
            return;
        }
        Entry<K, V> old = allowOverlap ? null : slot.oldest();
        if (old == null) {
            behindOld--;
            next.state = Load.State.IN_LINE;
            table.places.enqueue(next);
        } else if (old.state() == Entry.State.CLOSED) {
            refuse(
                    next,
                    "Key " + slot.key + " cannot be loaded again: a Retained of its old value was dropped unclosed, so"
                            + " that value stays open; close every Retained");
        }
    }

    /** Gives each free place to a load that waits, unless closing has fallen too far behind. */
    void grantPlaces() {
        while (table.places.isAnyWaiting() && !table.closer.isFarBehind()) {
            Load<K, V> granted = table.places.grantNext();
            if (granted == null) {
                return;
            }
            granted.state = Load.State.READY;
            requireNonNull(granted.firstCaller()).start(granted);
        }
    }

    /** Gives the place of a load that is ready, but has no thread, to one in line that has. */
    void passPlace(Load<K, V> from, Load<K, V> to) {
        table.asyncLoads.forget(from);
        from.state = Load.State.IN_LINE;
        table.places.enqueue(from);
        table.places.dequeue(to);
        to.state = Load.State.READY;
        requireNonNull(to.firstCaller()).start(to);
    }

    /** Takes a caller out of its load, unless it has left, or that has ended. */
    void leave(Miss<K, V> miss) {
        Load<K, V> load = miss.load;
        if (load == null || load.hasEnded()) {
            return;
        }
        miss.lineIn(load).remove(miss);
        miss.load = null;
        miss.stopWaiting();
        Miss<K, V> next = load.firstCaller();
        if (next == null && load.state != Load.State.RUNNING) {
            end(load, false);
        } else if (next != null && load.state == Load.State.READY) {
            next.start(load); // The one that left may have been woken for it.
        }
    }

    /** Ends a load that has not begun, and has each of its callers throw {@link IllegalStateException}. */
    void refuse(Load<K, V> load, String message) {
        load.failure = new IllegalStateException(message);
        load.refused = true;
        table.lock.afterUnlock(load::wakeThreads);
        table.asyncLoads.serveElsewhere(load);
        end(load, false);
    }

    /** Makes a ready load the runner's, who must go on to {@link #run} it. */
    void begin(Load<K, V> load, Miss<K, V> runner) {
        load.slot.next = null;
        load.slot.running = load;
        load.state = Load.State.RUNNING;
        table.asyncLoads.forget(load);
        runner.stopWaiting();
    }

    /**
     * Calls the runner's loader, and ends the load. Hold no lock. If the loader fails because this thread was interrupted,
     * the load passes to another caller, and this throws the runner's failure.
     */
    void run(Load<K, V> load, Miss<K, V> runner) {
        Opener.Outcome<K, V> outcome = null;
        try {
            outcome = opener.open(load, runner.loader);
        } finally {
            table.lock.lock();
            try {
                if (outcome == null || outcome.interrupted) {
                    handOver(load, runner);
                } else {
                    publish(load, runner, outcome);
                }
            } finally {
                table.lock.unlock(load.hasEnded() ? load : null);
            }
        }
        if (outcome.hold != null && !outcome.holdPassedOn) {
            outcome.hold.release();
        }
        if (outcome.interrupted) {
            throw Load.failed(runner.key, outcome.failure);
        }
    }

    private void publish(Load<K, V> load, Miss<K, V> runner, Opener.Outcome<K, V> outcome) {
        Hold<K, V> hold = outcome.hold;
        load.failure = outcome.failure;
        if (hold != null && outcome.failure == null) {
            // The opener's own hold goes to the first caller.
            int callers = load.threads.size() + load.futures.size();
            for (int caller = 1; caller < callers; caller++) {
                hold.entry().share(hold.token());
            }
            outcome.holdPassedOn = callers > 0;
            load.result = hold;
        }
        Departure<K, V> departure =
                outcome.failure != null && load.invalidation == null ? outcome.spare : load.invalidation;
        if (hold != null && departure != null) {
            table.addStale(hold.entry(), departure);
        } else if (hold != null) {
            table.add(hold.entry(), outcome.spare);
        }
        if (runner instanceof BlockingMiss<K, V> blocking) {
            blocking.unfinished = blocking.reads && table.places.countsReads();
            end(load, hold != null, blocking.unfinished);
            table.asyncLoads.serveElsewhere(load);
        } else {
            end(load, hold != null);
        }
        table.evictor.tidy();
        if (load.futures.size() > 0) {
            table.closer.spareThisThread();
        }
    }

    /** Takes the runner out of a load that it could not finish, and has the other callers load afresh. */
    private void handOver(Load<K, V> load, Miss<K, V> runner) {
        leave(runner);
        Slot<K, V> slot = load.slot;
        Load<K, V> next = slot.next;
        for (Miss<K, V> miss = load.firstCaller(); miss != null && next != null; miss = load.firstCaller()) {
            miss.lineIn(load).remove(miss);
            add(miss, next);
        }
        Miss<K, V> heir = load.firstCaller();
        if (heir == null) {
            end(load, false);
        } else if (table.isClosed()) {
            refuse(load, table.closedMessage());
        } else {
            settleInvalidation(load); // What the heir loads is newer than that invalidation.
            slot.running = null;
            slot.next = load;
            load.state = Load.State.READY;
            heir.start(load);
        }
    }

    private void settleInvalidation(Load<K, V> withNoValue) {
        Departure<K, V> invalidation = withNoValue.invalidation;
        withNoValue.invalidation = null;
        if (invalidation != null) {
            table.lock.afterUnlock(() -> CellGroup.complete(invalidation.closed, false));
        }
    }

    private void end(Load<K, V> load, boolean hasValue) {
        end(load, hasValue, false);
    }

    private void end(Load<K, V> load, boolean hasValue, boolean stillUnfinished) {
        switch (load.state) {
            case BEHIND_OLD -> behindOld--;
            case IN_LINE -> table.places.dequeue(load);
            case READY, RUNNING -> {
                if (!stillUnfinished) {
                    table.places.finish();
                }
                if (!hasValue) {
                    table.places.giveBack();
                }
            }
            case ENDED -> throw new AssertionError("A load ended twice");
        }
        Slot<K, V> slot = load.slot;
        if (slot.running == load) {
            slot.running = null;
        } else {
            slot.next = null;
        }
        stopWaiting(load.threads);
        stopWaiting(load.futures);
        table.asyncLoads.forget(load);
        load.state = Load.State.ENDED;
        unended--;
        lineUpIfClear(slot);
        table.dropIfEmpty(slot);
        table.sealIfDone();
        if (!hasValue) {
            settleInvalidation(load); // After the seal, so that an action which depends on it may close the cache.
        }
    }

    private void stopWaiting(Line<Miss<K, V>> callers) {
        for (Miss<K, V> miss = callers.first(); miss != null; miss = miss.behind()) {
            miss.stopWaiting();
        }
    }

    boolean isAnyUnended() {
        return unended > 0;
    }

    /** Returns whether any load is waiting for a place, or for its key's old value. */
    boolean isAnyWaiting() {
        return behindOld > 0 || table.places.isAnyWaiting();
    }

    /** Returns false if {@code maximumWait} is zero. */
    boolean mayWait() {
        return maximumWaitNanos > 0;
    }

    /** Returns whether only a disposer seems to stand in the load's way. */
    boolean awaitsClosing(Load<K, V> load) {
        Entry<K, V> old = load.slot.oldest();
        return load.state == Load.State.IN_LINE
                ? table.closer.countedOn() > 0
                : load.slot.running == null && old != null && old.state() == Entry.State.CLOSING;
    }

    /** Returns how long a caller may wait in all, given what it is waiting for now. */
    long limitNanos(Miss<K, V> miss) {
        Load<K, V> load = requireNonNull(miss.load);
        boolean needsThread = load.state == Load.State.READY
                ? load.firstCaller() == miss
                : !mayWait() && awaitsClosing(load); // Or such a cache could never make room.
        return needsThread ? limitForThreadNanos() : maximumWaitNanos;
    }

    long limitForThreadNanos() {
        return Math.max(maximumWaitNanos, SHORTEST_WAIT_FOR_THREAD_NANOS);
    }

    /** Says what a load's callers are waiting for. */
    String obstacle(Load<K, V> load) {
        return switch (load.state) {
            case BEHIND_OLD ->
                load.slot.running != null ? "an earlier load of it to end" : "its old value to be closed";
            case IN_LINE -> table.closer.isFarBehind() ? "a backlog of closes to shrink" : "a place under maximumOpen";
            case READY -> "a thread of the cache's executor";
            case RUNNING, ENDED -> "another thread's load of it";
        };
    }

    CacheTimeoutException timedOut(K key, String obstacle) {
        return new CacheTimeoutException("A read of key " + key + " gave up after maximumWait (" + maximumWait
                + ") waiting for " + obstacle + ", with " + table.places.taken()
                + " values open; look for a slow holder, loader or disposer");
    }
}

package dev.quiesce.cache;

import dev.quiesce.HazptrDomain;
import dev.quiesce.ReclamationDomain;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One caller's miss, until it has pinned an entry. It may have to wait for the key's old value to be disposed, for a
 * place under {@code maximumOpen}, and for another thread's load; one time limit covers all three.
 */
final class Claim<K, V> {
    static final String ANOTHER_LOAD = "another thread's load of it";

    /** Evicting a value that is held bars its key until the holders finish, so it is a last resort. */
    private static final long EVICT_HELD_NANOS = TimeUnit.SECONDS.toNanos(1);

    final K key;

    // The table sets these two, under its monitor.
    @Nullable
    Entry<K, V> pinned;

    boolean hasPlace;

    private final Table<K, V> table;
    private final ReclamationDomain domain;
    private final Duration maximumWait;
    private final Waiter waiter;
    private CompletableFuture<Void> signal = new CompletableFuture<>();

    /** The key's evicted entry that is in the way, or null if what is lacking is a place. */
    private @Nullable Entry<K, V> older;

    /** How many departing values this has stopped counting on, since a slow reader seems to hold them up. */
    private int givenUpOn;

    private long nextSuspicionNanos;
    private boolean suspected;

    Claim(K key, Table<K, V> table, ReclamationDomain domain, Duration maximumWait) {
        this.key = key;
        this.table = table;
        this.domain = domain;
        this.maximumWait = maximumWait;
        this.waiter = new Waiter(maximumWait);
        this.nextSuspicionNanos = table.stall.toNanos();
    }

    void awaitOlder(Entry<K, V> entry, CompletableFuture<Void> outOfTheWay) {
        older = entry;
        signal = outOfTheWay;
    }

    void awaitPlace() {
        older = null;
        signal = new CompletableFuture<>();
    }

    /** Wakes a claim that is in line, whose signal is then its own. */
    void wake() {
        signal.complete(null);
    }

    /** Waits until {@link #pinned} is set: to an entry that is loaded, is loading, or is this thread's to load. */
    void pin() {
        if (table.tryPin(this)) {
            return;
        }
        try {
            for (boolean last = false; !last; ) {
                last = waiter.isOverdue();
                clearTheWay();
                if (table.tryPin(this)) {
                    return;
                }
            }
            throw timedOut(key, maximumWait, obstacle());
        } catch (InterruptedException e) {
            throw interrupted(obstacle(), e);
        } finally {
            table.leaveLine(this);
        }
    }

    void awaitLoad(Entry<K, V> entry) {
        try {
            while (!entry.loaded.isDone()) {
                if (waiter.isOverdue()) {
                    throw timedOut(key, maximumWait, ANOTHER_LOAD);
                }
                waiter.pause(entry.loaded);
            }
        } catch (InterruptedException e) {
            throw interrupted(ANOTHER_LOAD, e);
        }
    }

    private void clearTheWay() throws InterruptedException {
        boolean escalating = waiter.escalates();
        if (escalating) {
            table.reviewDeparting();
        }
        if (older == null) {
            makeRoom(escalating && table.isFirstInLine(this));
        } else if (Thread.currentThread().equals(older.disposing)) {
            throw waitsForItself("its disposer, which is the caller; read only other keys there");
        } else if (older.gone.isCompletedExceptionally()) {
            throw new IllegalStateException("Key " + key + " cannot be loaded again: a Retained of its old value was"
                    + " dropped unclosed, so that value stays open; close every Retained");
        }
        if (!signal.isDone()) {
            requireNotOwnGuard();
            waiter.reclaim(table.retirer);
        }
        waiter.pause(signal);
    }

    /** Evicts the coldest idle values, until enough are on their way out for the whole line. */
    private void makeRoom(boolean escalating) {
        givenUpOn += escalating ? 1 : 0;
        List<Entry<K, V>> departing = table.departing();
        int seenStuck = (int) departing.stream().filter(this::isStuck).count();
        int stuck = Math.min(departing.size(), seenStuck + givenUpOn);
        int wanted = table.shortfall(stuck);
        if (wanted <= 0) {
            return;
        }
        List<Entry<K, V>> victims = table.index.coldest(wanted, entry -> !entry.isHeld());
        if (victims.isEmpty()) {
            if (table.ownLoads() == table.maximumOpen) {
                throw waitsForItself("a place, and the caller's own unfinished loads have them all; raise maximumOpen");
            }
            if (escalating && waiter.waitedNanos() > EVICT_HELD_NANOS) {
                victims = table.index.coldest(1, entry -> true);
            }
        }
        table.evictForLine(victims, stuck);
    }

    /**
     * Returns whether a departing value will stay while others can pass it. Except under hazard pointers, one that
     * waits for a guard does not count: to evict more would only add to those that wait.
     */
    private boolean isStuck(Entry<K, V> departing) {
        boolean overdue = System.nanoTime() - departing.evictedAt > table.stall.toNanos();
        return departing.isHeld() || (overdue && (departing.disposing != null || domain instanceof HazptrDomain));
    }

    /**
     * Asks now and then whether this thread is inside a guard, and waits for guards alone. A domain cannot say whose
     * guard holds a value up, but other threads' guards pass: if the answer is yes twice running, it is our own.
     */
    private void requireNotOwnGuard() {
        long waited = waiter.waitedNanos();
        if (waited < nextSuspicionNanos) {
            return;
        }
        boolean suspect = !isHeldUpByOthers() && Waiter.isConfined(domain);
        if (suspect && suspected && !signal.isDone()) {
            throw waitsForItself(
                    obstacle() + ", from inside the caller's own read, guard or disposer;"
                            + " that, or another thread's slow read, is in the way. To use two values at once, retain the first");
        }
        suspected = suspect;
        nextSuspicionNanos = waited + table.stall.toNanos();
    }

    /** Returns whether the wait could end even if this thread is inside a guard. */
    private boolean isHeldUpByOthers() {
        if (older != null) {
            return older.isBusyElsewhere();
        }
        // Except under hazard pointers, a guard that holds up one value holds up all that follow.
        boolean allStuck =
                !(domain instanceof HazptrDomain) && table.departing().stream().anyMatch(Entry::awaitsGuards);
        return !allStuck && table.newest().stream().anyMatch(Entry::isBusyElsewhere);
    }

    private String obstacle() {
        if (older == null) {
            return "one of the maximumOpen (" + table.maximumOpen + ") values to be disposed";
        }
        return older.loading != null ? "an invalidated load of it to end" : "its old value to be disposed";
    }

    private IllegalStateException waitsForItself(String what) {
        return new IllegalStateException("A load of key " + key + " would wait for itself. It needs " + what);
    }

    static IllegalStateException timedOut(Object key, Duration maximumWait, String obstacle) {
        return new IllegalStateException("A read of key " + key + " gave up after maximumWait (" + maximumWait
                + ") waiting for " + obstacle + "; look for a slow holder, loader or disposer");
    }

    private CompletionException interrupted(String obstacle, InterruptedException cause) {
        Thread.currentThread().interrupt();
        return new CompletionException("A read of key " + key + " was interrupted waiting for " + obstacle, cause);
    }
}

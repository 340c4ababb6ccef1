package dev.quiesce.cache;

import static java.util.Objects.requireNonNull;

import dev.quiesce.cache.Slot.Departure;
import dev.quiesce.support.base.Headroom;
import java.util.List;

/**
 * Picks the values that must go: those that the policy has pushed out, and as many more as the loads in line lack places.
 * For a place it takes only an idle value. It watches those in use, and decides again as each falls idle, so a caller that
 * has given up meanwhile costs no value its place. All but {@link #onIdle} need the lock.
 */
final class Evictor<K, V> {
    private final Table<K, V> table;

    /** Set without the lock, before the closer is woken: so the look that follows sees it. */
    private volatile boolean missedIdle;

    Evictor(Table<K, V> table) {
        this.table = table;
    }

    /** The last user has left a value that was wanted or evicted. Another may have come since. */
    void onIdle(Entry<K, V> entry) {
        if (!Headroom.fitsDisposers()) {
            reviewLater();
            return;
        }
        table.lock.lock();
        try {
            review(entry);
        } catch (OutOfMemoryError full) {
            reviewLater();
        } finally {
            table.lock.unlock();
        }
    }

    private void reviewLater() {
        missedIdle = true;
        table.closer.retrySoon();
    }

    /** Makes good the calls of {@link #onIdle} that had no stack or heap to work with. */
    void reviewMissed() {
        if (missedIdle) {
            missedIdle = false;
            try {
                List.copyOf(table.evictedInUse().keySet()).forEach(this::review);
                table.policy
                        .coldest(table.wantedCount(), entry -> entry.state() == Entry.State.WANTED)
                        .forEach(this::review);
            } catch (OutOfMemoryError full) {
                reviewLater();
            }
        }
    }

    /** Decides what becomes of a watched value that may have fallen idle. */
    private void review(Entry<K, V> entry) {
        if (entry.state() == Entry.State.EVICTED) {
            table.evict(entry, requireNonNull(entry.departure).reason);
        } else if (entry.state() == Entry.State.WANTED && isNeeded(entry)) {
            evictOrWant(entry);
        } else if (entry.state() == Entry.State.WANTED) {
            entry.unwatchIdle();
            table.move(entry, Entry.State.CACHED);
        }
    }

    /** Evicts what the policy has pushed out. */
    void takeEvictions() {
        for (Entry<K, V> entry = table.policy.pollEvicted(); entry != null; entry = table.policy.pollEvicted()) {
            try {
                if (entry.state().isInPolicy()) {
                    table.evict(entry, RemovalReason.SIZE);
                }
            } catch (OutOfMemoryError full) {
                table.policy.addEvicted(entry);
                throw full;
            }
        }
    }

    /** Evicts all that is over the maximum or has expired. A full heap only puts that off. */
    void tidy() {
        try {
            takeEvictions();
            table.lifetimes.expireAllDue();
        } catch (OutOfMemoryError full) {
            table.closer.retrySoon();
        }
    }

    /** Gives free places to the loads that wait, and evicts for those that are left. Every unlock ends with this. */
    void advance() {
        try {
            takeEvictions();
            table.loads.grantPlaces();
            if (lacking(Places.REFRESH) > 0) {
                makeRoom();
            }
        } catch (OutOfMemoryError full) {
            table.closer.retrySoon();
        }
    }

    /** Watches a value that has just been cached, and is held, if a miss lacks a place. That spares a search for it. */
    void wantIfNeeded(Entry<K, V> entry) {
        if (lacking(Places.ORDINARY) > 0) {
            var unused = entry.watchIdle();
            table.move(entry, Entry.State.WANTED);
        }
    }

    private int lacking(int lowestRank) {
        return table.places.isAnyWaiting() ? table.places.lacking(lowestRank) - table.closer.countedOn() : 0;
    }

    /** Returns whether a waiting load needs this value's place. A refresh never takes that of a value being refreshed. */
    private boolean isNeeded(Entry<K, V> entry) {
        Slot<K, V> slot = table.slotIfAny(entry.key);
        return lacking(slot != null && slot.isLoading() ? Places.ORDINARY : Places.REFRESH) > 0;
    }

    private void makeRoom() {
        while (lacking(Places.REFRESH) > 0 && table.wantedCount() < table.policy.size()) {
            List<Entry<K, V>> victims = table.policy.coldest(
                    lacking(Places.REFRESH), entry -> entry.state() == Entry.State.CACHED && isNeeded(entry));
            if (victims.isEmpty()) {
                break;
            }
            for (Entry<K, V> victim : victims) {
                if (isNeeded(victim)) {
                    evictOrWant(victim);
                }
            }
        }
    }

    /** Evicts a value for its place if it is idle, and otherwise watches for that. */
    private void evictOrWant(Entry<K, V> entry) {
        Departure<K, V> departure = table.departure(entry, RemovalReason.SIZE);
        if (entry.unlinkOrWatch()) {
            table.depart(entry, departure);
            if (table.loads.mayWait()) {
                table.closer.spareThisThread();
            }
        } else {
            table.dropIfEmpty(departure.slot);
            table.move(entry, Entry.State.WANTED);
            table.policy.touch(entry); // Or every search would begin with the same values that are in use.
        }
    }
}

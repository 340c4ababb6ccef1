package dev.quiesce.cache;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.RemovalCause;
import com.github.benmanes.caffeine.cache.stats.ConcurrentStatsCounter;
import com.github.benmanes.caffeine.cache.stats.StatsCounter;
import dev.quiesce.cache.Slot.Departure;
import dev.quiesce.cache.support.Nesting;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.cell.CellGroup;
import dev.quiesce.support.cell.Host;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The inside of a cache: its parts, and the moves of each {@link Entry}. docs/internals/cache.md shows the designs that
 * fail.
 *
 * <p>A hit finds an entry in the {@link EvictionPolicy} and takes a hold on it, with no lock and no guard. All else happens
 * under one {@link TableLock}, which is never held across a loader, a disposer, a user's future or a park. A miss joins its
 * key's {@link Load}, which waits for the key's old value, then for one of the {@link Places}, and then is run by one of
 * its callers. Whatever a key has besides a cached value is in its {@link Slot}.
 *
 * <h2>Why nothing closes early</h2>
 *
 * Every use of a value is a hold on its cell, and only the cell has it closed: once, when it is unlinked and has no hold.
 * An unlinked cell gives no new hold. A load takes the holds of all its callers before its entry can be evicted.
 *
 * <h2>Why invalidation wins</h2>
 *
 * It unlinks the key's cell, so a later read gets no hold on that, however it found the entry. It marks a running load,
 * under the lock that the load needs to end. No later caller joins a marked load, and its value is never cached.
 *
 * <h2>Why every wait ends</h2>
 *
 * A miss waits for one of four things, and whoever brings that about wakes it.
 *
 * <ul>
 *   <li>A load. That ends when the loader does, and passes to another caller if its thread is interrupted.
 *   <li>Its key's old value. That is stale or has no user, since a value that was merely evicted is taken back. It gets
 *       no new holds, so it closes when the present ones end.
 *   <li>A place. While places are lacking, the {@link Evictor} evicts idle values, and watches all that are in use, to evict
 *       the first to fall idle. Loads get places in order, and some are kept for nested ones. One
 *       that no thread comes to run passes its place on.
 *   <li>A disposer, which the {@link Closer} hurries, and stops counting on if it hangs.
 * </ul>
 *
 * So a wait lasts only while a user's code is running, or is itself waiting. {@link Deadlocks} fails the wait that would
 * close a ring of those, and {@code maximumWait} bounds the rest.
 */
final class Table<K, V> {
    private static final int MOST_KEYS_LOGGED = 10;

    final Host host;
    final CellGroup group;
    final StatsCounter stats;
    final TableLock lock = new TableLock(this);
    final Nesting nesting = new Nesting();
    final Deadlocks<K, V> deadlocks = new Deadlocks<>();
    final Evictor<K, V> evictor = new Evictor<>(this);
    final EvictionPolicy<K, V> policy;
    final Lifetimes<K, V> lifetimes;
    final Places<K, V> places;
    final Closer<K, V> closer;
    final Loads<K, V> loads;
    final AsyncLoads<K, V> asyncLoads;

    private final Map<K, Slot<K, V>> slots = new HashMap<>();

    /** When each entry that is evicted and in use became so, oldest first. */
    private final Map<Entry<K, V>, Long> evictedAt = new LinkedHashMap<>();

    private int wanted;
    private boolean sealed;

    /** Written under the lock, and volatile for those who only report it. */
    private volatile boolean closed;

    Table(ResourceCache.Builder<K, V> settings) {
        host = Host.of(settings.domain);
        group = new CellGroup(host, "ResourceCache", this::someOpenKeys);
        stats = settings.recordStats ? new ConcurrentStatsCounter() : StatsCounter.disabledStatsCounter();
        policy = new EvictionPolicy<>(settings, lock);
        lifetimes = new Lifetimes<>(settings, this);
        places = new Places<>(settings.maximumOpen, deadlocks);
        closer = new Closer<>(settings, this);
        loads = new Loads<>(settings, this);
        asyncLoads = new AsyncLoads<>(settings, this);
    }

    boolean isClosed() {
        return closed || host.domain().isClosed();
    }

    void requireOpen() {
        if (isClosed()) {
            throw new IllegalStateException(closedMessage());
        }
    }

    String closedMessage() {
        return "This ResourceCache" + (closed ? "" : "'s domain")
                + " is closed; stop its readers first, then close the cache, then the domain";
    }

    private List<?> someOpenKeys() {
        lock.lock();
        try {
            return slots.keySet().stream().limit(MOST_KEYS_LOGGED).toList();
        } finally {
            lock.unlock();
        }
    }

    // The cell calls these two, with no lock held.

    /** The last user has left a stale value. Returns whether a miss may be waiting for it to close. */
    boolean onLastRelease(Entry<K, V> entry) {
        if (!Headroom.fitsDisposers()) {
            return false; // It closes all the same, and onClosed catches up.
        }
        lock.lock();
        try {
            beginClosing(entry);
            return loads.isAnyWaiting();
        } finally {
            lock.unlock();
        }
    }

    /** A value has been closed; or a hold on it was dropped, and it keeps its key and its place for good. */
    void onClosed(Entry<K, V> entry) {
        Departure<K, V> departure = requireNonNull(entry.departure);
        lock.lock();
        try {
            if (entry.state() == Entry.State.STALE) {
                beginClosing(entry);
            }
            move(entry, Entry.State.CLOSED);
            closer.onClosed(departure);
            if (!entry.isDropped()) {
                places.giveBack();
                departure.slot.old.remove(departure);
                dropIfEmpty(departure.slot);
            }
            loads.lineUpIfClear(departure.slot);
        } finally {
            lock.unlock();
        }
        if (!entry.isDropped()) {
            closer.report(entry.key, departure.reason);
        }
        CellGroup.complete(departure.closed, entry.isDropped());
    }

    // The rest need the lock. Each that may find the heap full does so before it has changed anything.

    /** Returns the key's value if it has one that may be read, be it cached or evicted. */
    @Nullable
    Entry<K, V> readable(K key) {
        evictor.takeEvictions();
        return find(key);
    }

    private @Nullable Entry<K, V> find(K key) {
        Entry<K, V> cached = policy.find(key);
        if (cached != null) {
            return cached.state().isReadable() ? cached : null;
        }
        Slot<K, V> slot = slots.get(key);
        return slot == null ? null : slot.evicted;
    }

    Slot<K, V> slot(K key) {
        Slot<K, V> slot = slots.get(key);
        if (slot == null) {
            slot = new Slot<>(key);
            slots.put(key, slot);
        }
        return slot;
    }

    @Nullable
    Slot<K, V> slotIfAny(K key) {
        return slots.get(key);
    }

    void dropIfEmpty(Slot<K, V> slot) {
        if (slot.isEmpty()) {
            slots.remove(slot.key, slot);
        }
    }

    /** Returns the keys that have a slot, as a view. */
    Set<K> keysWithSlots() {
        return slots.keySet();
    }

    /** Returns when each entry that is evicted and in use became so, oldest first, as a view. */
    Map<Entry<K, V>, Long> evictedInUse() {
        return evictedAt;
    }

    /**
     * Caches a value that was just loaded, and is held. It needs no memory.
     *
     * @param spare for the value that it replaces, where overlap allows one
     */
    void add(Entry<K, V> entry, @Nullable Departure<K, V> spare) {
        Entry<K, V> replaced = spare == null ? null : find(entry.key);
        if (replaced != null) {
            replaced.departure = replaced.departure != null ? replaced.departure : spare;
            makeStale(replaced, RemovalReason.REPLACED);
        }
        cache(entry);
    }

    /** Takes a value that was just loaded, and is held, but must not be cached. */
    void addStale(Entry<K, V> entry, Departure<K, V> departure) {
        departure.entry = entry;
        entry.departure = departure;
        makeStale(entry, departure.reason);
    }

    /** Puts an evicted value, which the caller holds, back in the policy. */
    void takeBack(Entry<K, V> entry) {
        Slot<K, V> slot = requireNonNull(entry.departure).slot;
        entry.departure = null;
        entry.unwatchIdle();
        slot.evicted = null;
        evictedAt.remove(entry);
        dropIfEmpty(slot);
        cache(entry);
    }

    private void cache(Entry<K, V> entry) {
        move(entry, Entry.State.CACHED);
        policy.add(entry);
        closer.onCached();
        evictor.wantIfNeeded(entry);
        try {
            lifetimes.watch(entry);
        } catch (OutOfMemoryError full) {
            // It has no alarm, but a read still finds it expired.
        }
    }

    /** Evicts a readable value. One that is in use can still be read, and closes if it falls idle first. */
    void evict(Entry<K, V> entry, RemovalReason reason) {
        Departure<K, V> departure = departure(entry, reason);
        if (entry.unlinkOrWatch()) {
            depart(entry, departure);
        } else if (entry.state() != Entry.State.EVICTED) {
            evictedAt.put(entry, System.nanoTime());
            entry.departure = departure;
            departure.slot.evicted = entry;
            move(entry, Entry.State.EVICTED);
            leavePolicy(entry);
        }
    }

    /** Turns all new readers away from a readable value. It closes when its users have left. */
    void makeStale(Entry<K, V> entry, RemovalReason reason) {
        Departure<K, V> departure = departure(entry, reason);
        departure.reason = reason;
        if (entry.unlink()) {
            depart(entry, departure);
        }
    }

    /** Returns what an entry needs in order to leave the policy. Make it before unlinking the cell. */
    Departure<K, V> departure(Entry<K, V> entry, RemovalReason reason) {
        Departure<K, V> departure =
                entry.departure != null ? entry.departure : new Departure<>(slot(entry.key), reason);
        departure.entry = entry;
        return departure;
    }

    /** Follows the unlinking of a cell. */
    void depart(Entry<K, V> entry, Departure<K, V> departure) {
        Slot<K, V> slot = departure.slot;
        if (slot.evicted == entry) {
            slot.evicted = null;
            evictedAt.remove(entry);
        }
        entry.departure = departure;
        slot.old.add(departure);
        if (entry.holdCount() > 0) {
            move(entry, Entry.State.STALE);
        } else {
            beginClosing(entry);
        }
        closer.discardLater(departure);
        leavePolicy(entry);
        if (departure.reason == RemovalReason.SIZE || departure.reason == RemovalReason.EXPIRED) {
            stats.recordEviction(
                    entry.weight, departure.reason == RemovalReason.SIZE ? RemovalCause.SIZE : RemovalCause.EXPIRED);
        }
    }

    private void beginClosing(Entry<K, V> entry) {
        move(entry, Entry.State.CLOSING);
        closer.onClosing(requireNonNull(entry.departure));
    }

    private void leavePolicy(Entry<K, V> entry) {
        lifetimes.unwatch(entry);
        policy.remove(entry);
    }

    int wantedCount() {
        return wanted;
    }

    void move(Entry<K, V> entry, Entry.State next) {
        wanted += (next == Entry.State.WANTED ? 1 : 0) - (entry.state() == Entry.State.WANTED ? 1 : 0);
        entry.moveTo(next);
    }

    /** Refuses new loads. The caller goes on to invalidate everything. */
    void refuseLoads() {
        closed = true;
    }

    /** Once the cache is closed and its last load has ended, there will be no more cells to wait for. */
    void sealIfDone() {
        if (closed && !sealed && !loads.isAnyUnended()) {
            lock.afterUnlock(group::seal);
            sealed = true;
            lifetimes.close();
            var unused = group.whenClosed().whenComplete((none, dropped) -> asyncLoads.alarms.close());
        }
    }
}

package dev.quiesce.cache;

import com.github.benmanes.caffeine.cache.RemovalCause;
import com.github.benmanes.caffeine.cache.stats.StatsCounter;
import dev.quiesce.ReclamationDomain;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Every entry that is open: loading, cached, or evicted and not yet disposed. Hits never take its monitor.
 *
 * <p>An entry takes one of {@code maximumOpen} places when its load begins, and gives it back after its disposer. It
 * enters the {@link Index} when its load ends, unless it was evicted first. Both that and eviction happen under this
 * monitor, which is why an invalidation always wins. An evicted entry falls due once no caller pins it, and the {@link
 * Retirer} then closes its cell. Loaders, disposers and users' futures never run under the monitor, and nothing waits
 * under it but for Caffeine's housekeeping.
 */
final class Table<K, V> {
    final Index<K, V> index;
    final Lookups<K, V> lookups;
    final Retirer<K, V> retirer;
    final int maximumOpen;
    final Duration stall;
    private final ReclamationDomain domain;
    private final StatsCounter stats;
    private final boolean allowOverlap;

    /** Concurrent only so that {@link Lookups} may read it. */
    private final ConcurrentHashMap<K, Entry<K, V>> newest = new ConcurrentHashMap<>();

    private final Set<Entry<K, V>> departing = new HashSet<>();

    /** Misses that wait for a place. They get one in turn, so that a busy thread cannot starve them. */
    private final Set<Claim<K, V>> line = new LinkedHashSet<>();

    /** Completes once closed, and after every entry's own future. */
    private final CompletableFuture<Void> drained = new CompletableFuture<>();

    private int placesTaken;
    private int unsettled;
    private @Nullable Throwable dropped;
    private @Nullable Entry<K, V> due;

    /** Written under the monitor. Volatile so that a lookup which finds nothing needs no lock. */
    private volatile boolean closed;

    Table(ResourceCache.Builder<K, V> settings, StatsCounter stats) {
        this.domain = settings.domain;
        this.maximumOpen = settings.maximumOpen;
        this.stall = settings.stall;
        this.allowOverlap = settings.allowOverlap;
        this.stats = stats;
        this.retirer = new Retirer<>(this, domain, stall);
        this.index = new Index<>(settings, stats, this, retirer::startWatch);
        this.lookups = new Lookups<>(newest, index.cache, stats);
    }

    /** Throws if the cache or its domain is closed, or if this thread is loading the key. */
    synchronized void requireMayLoad(K key) {
        requireOpen();
        Entry<K, V> entry = newest.get(key);
        if (entry != null && entry.isLoadingHere()) {
            throw new IllegalStateException(
                    "The loader of key " + key + " read its own key, and would wait for itself; read only other keys");
        }
    }

    void requireOpen() {
        if (closed || domain.isClosed()) {
            throw new IllegalStateException("This ResourceCache" + (closed ? "" : "'s domain")
                    + " is closed; stop its readers first, then close the cache, then the domain");
        }
    }

    /** Pins an entry for the claim, and returns true; or notes in the claim what it must wait for. */
    synchronized boolean tryPin(Claim<K, V> claim) {
        requireMayLoad(claim.key);
        Entry<K, V> entry = newest.get(claim.key);
        if (entry != null && entry.loading == null && !entry.evicted && !index.has(entry)) {
            evict(entry);
        }
        if (entry != null && !entry.evicted) {
            leaveLine(claim);
            entry.pins++;
            claim.pinned = entry;
        } else if (entry != null && (entry.loading != null || !allowOverlap)) {
            leaveLine(claim);
            claim.awaitOlder(entry, allowOverlap ? entry.loaded : entry.gone);
        } else if (claim.hasPlace || placesTaken < maximumOpen) {
            Entry<K, V> fresh = new Entry<>(claim.key);
            fresh.older = entry;
            placesTaken += claim.hasPlace ? 0 : 1;
            unsettled++;
            claim.hasPlace = false;
            claim.pinned = fresh; // Before anything that can fail, so that its caller knows to end the load.
            line.remove(claim);
            newest.put(claim.key, fresh);
        } else if (line.add(claim)) {
            claim.awaitPlace();
        }
        return claim.pinned != null;
    }

    /** Gives up the claim's turn, and any place that it got and did not use. */
    synchronized void leaveLine(Claim<K, V> claim) {
        line.remove(claim);
        if (claim.hasPlace) {
            claim.hasPlace = false;
            freePlace();
        }
    }

    private void freePlace() {
        placesTaken--;
        if (!line.isEmpty()) {
            Claim<K, V> first = line.iterator().next();
            line.remove(first);
            placesTaken++;
            first.hasPlace = true;
            first.wake();
        }
    }

    /** Ends a load. If it gave a value and was not invalidated meanwhile, hits can now find it. */
    synchronized void endLoad(Entry<K, V> entry) {
        entry.loading = null;
        if (entry.failure == null && !entry.evicted) {
            try {
                index.add(entry);
                lookups.countLoad();
            } catch (RuntimeException | Error failure) { // From the user's expiry policy or ticker, most likely.
                entry.failure = failure;
            }
        }
        if (entry.failure != null) {
            evict(entry);
        }
    }

    synchronized void unpin(Entry<K, V> entry) {
        entry.pins--;
        if (entry.evicted) {
            makeDue(entry);
        }
    }

    /** Evicts the key's values, or only {@code expected}, and returns a future for their disposal. */
    synchronized CompletableFuture<Void> evict(K key, @Nullable V expected) {
        List<CompletableFuture<Void>> disposals = new ArrayList<>();
        for (Entry<K, V> entry = newest.get(key); entry != null; entry = entry.older) {
            if (expected == null || (entry.loading == null && entry.value == expected)) {
                evict(entry);
                disposals.add(entry.gone);
            }
        }
        return allOf(disposals);
    }

    /** Evicts everything, and returns a future for its disposal. */
    synchronized CompletableFuture<Void> evictAll() {
        List<CompletableFuture<Void>> disposals = new ArrayList<>();
        newest.keySet().forEach(key -> disposals.add(evict(key, null)));
        index.cache.cleanUp(); // Lets go of Caffeine's timer.
        return allOf(disposals);
    }

    private static CompletableFuture<Void> allOf(List<CompletableFuture<Void>> futures) {
        return CompletableFuture.allOf(futures.toArray(CompletableFuture<?>[]::new));
    }

    /** Returns how many more entries must leave for the whole line to get places, if {@code stuck} of them will not. */
    synchronized int shortfall(int stuck) {
        return line.size() - Math.max(0, departing.size() - stuck);
    }

    /** Evicts victims in order while there is a {@link #shortfall}. */
    synchronized void evictForLine(List<Entry<K, V>> victims, int stuck) {
        for (Iterator<Entry<K, V>> next = victims.iterator(); next.hasNext() && shortfall(stuck) > 0; ) {
            Entry<K, V> victim = next.next();
            if (!victim.evicted && index.has(victim)) {
                evict(victim);
                stats.recordEviction(victim.weight, RemovalCause.SIZE);
            }
        }
    }

    /** Each step may be repeated, so one that runs out of memory is made good by the next attempt. */
    private void evict(Entry<K, V> entry) {
        if (!entry.evicted) {
            index.remove(entry);
            departing.add(entry);
            entry.evictedAt = System.nanoTime();
            entry.evicted = true; // Pairs with Lookups.find.
        }
        makeDue(entry);
    }

    synchronized void makeDue(Entry<K, V> entry) {
        if (entry.pins == 0 && entry.cell != null && !entry.due) {
            entry.due = true;
            entry.nextDue = due;
            due = entry;
        }
    }

    synchronized boolean hasDue() {
        return due != null || index.hasEvicted();
    }

    synchronized @Nullable Entry<K, V> takeDue() {
        for (Entry<K, V> entry = index.pollEvicted(); entry != null; entry = index.pollEvicted()) {
            if (!entry.evicted) {
                evict(entry);
            }
        }
        Entry<K, V> entry = due;
        if (entry != null) {
            due = entry.nextDue;
            entry.nextDue = null;
            entry.due = false;
        }
        return entry;
    }

    /** Forgets an entry whose value has been disposed, or that never got one, and frees its place. */
    synchronized void remove(Entry<K, V> entry) {
        departing.remove(entry);
        Entry<K, V> later = newest.get(entry.key);
        if (entry.equals(later) && entry.older == null) {
            newest.remove(entry.key);
        } else if (entry.equals(later)) {
            newest.put(entry.key, entry.older);
        }
        for (; later != null; later = later.older) {
            if (entry.equals(later.older)) {
                later.older = entry.older;
            }
        }
        freePlace();
    }

    /** Gives up on an entry whose holder was dropped. It stays open, and so keeps its key and its place. */
    void abandon(Entry<K, V> entry, Throwable cause) {
        if (entry.gone.completeExceptionally(cause)) {
            synchronized (this) {
                dropped = cause;
            }
            settle(1);
        }
    }

    /** Counts entries for which {@code close} need wait no longer. Hold no lock. */
    void settle(int entries) {
        Throwable failure;
        synchronized (this) {
            unsettled -= entries;
            if (!closed || unsettled > 0) {
                return;
            }
            failure = dropped;
        }
        boolean unused = failure == null ? drained.complete(null) : drained.completeExceptionally(failure);
    }

    /** Refuses new loads, evicts everything, and returns a future for its disposal. */
    CompletableFuture<Void> close() {
        synchronized (this) {
            closed = true;
            line.forEach(Claim::wake);
            var unused = evictAll();
        }
        settle(0);
        return drained.copy();
    }

    /** Finds the holders that were dropped, and makes the other entries due again in case retiring one failed. */
    void reviewDeparting() {
        for (Entry<K, V> entry : departing()) {
            if (!entry.isHeld()) {
                makeDue(entry);
            }
        }
    }

    synchronized boolean isFirstInLine(Claim<K, V> claim) {
        return !line.isEmpty() && claim.equals(line.iterator().next());
    }

    synchronized List<Entry<K, V>> departing() {
        return List.copyOf(departing);
    }

    /** Returns each key's latest entry. There may be many, so this is for rare paths. */
    synchronized List<Entry<K, V>> newest() {
        return List.copyOf(newest.values());
    }

    /** Counts the loads that this thread is inside. It looks at every key. */
    long ownLoads() {
        return newest().stream().filter(Entry::isLoadingHere).count();
    }

    synchronized int placesTaken() {
        return placesTaken;
    }
}

package dev.quiesce.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Policy;
import com.github.benmanes.caffeine.cache.RemovalCause;
import dev.quiesce.support.base.Headroom;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The Caffeine cache in which hits find their entries, and which picks the entries to evict. Any thread may look up and
 * record hits. All else needs the table's lock, and what it evicts waits in a list until the table has dealt with it.
 *
 * <h2>Hits that Caffeine is not told of</h2>
 *
 * Recording a hit writes to shared memory, and costs several times the lookup. But Caffeine counts a key's popularity only
 * up to fifteen, and acts on it only as loads push entries out. So time is divided into <i>periods</i>, each as long as it
 * takes to load 1/64 of the cache, and only an entry's first fifteen hits in each period are recorded. These counts
 * are plain fields. A race records a hit more or less, as Caffeine's own lossy buffers do.
 *
 * <h2>Heavy newcomers</h2>
 *
 * Caffeine keeps each new entry for a while in a small window, unless it is heavier than the window. Such an entry is
 * turned away at once until it has been more popular than the others. A load is too dear for that, so a key that comes
 * back soon after it was turned away has room made for it.
 */
final class EvictionPolicy<K, V> {
    /** The low bits of an entry's {@code recordedHits}. The others say in which period it had them. */
    private static final int COUNT_MASK = 15;

    /** With 16, a workload with scans lost two points of hit ratio to Caffeine. With 64 it loses none. */
    private static final int PERIODS_IN_A_TURNOVER = 64;

    /** How many turned-away keys are remembered: enough for a few that are read in turn, and too few to admit a scan. */
    private static final int REMEMBERED = 8;

    private final Cache<K, Entry<K, V>> cache;
    private final Policy<K, Entry<K, V>> view;
    private final Policy.Eviction<K, Entry<K, V>> order;
    private final TableLock lock;
    private final long largestMaximum;
    private final int[] turnedAway = new int[REMEMBERED];
    private int nextTurnedAway;
    private long loadsInPeriod;

    /** What an entry's {@code recordedHits} is once it has had enough for this period. */
    private char enough = COUNT_MASK;

    /** Added to by the listener, under Caffeine's lock. Only a write evicts, and the writer takes that lock afterwards. */
    private @Nullable Entry<K, V> evicted;

    EvictionPolicy(ResourceCache.Builder<K, V> settings, TableLock lock) {
        this.lock = lock;
        Caffeine<K, Entry<K, V>> caffeine =
                Caffeine.newBuilder().executor(this::maintain).evictionListener(this::onEviction);
        if (settings.weigher != null) {
            largestMaximum = Long.MAX_VALUE;
            caffeine.maximumWeight(settings.maximumWeight).weigher((K key, Entry<K, V> entry) -> entry.weight);
        } else {
            largestMaximum = settings.maximumOpen;
            caffeine.maximumSize(
                    settings.maximumSize < 0 ? largestMaximum : Math.min(settings.maximumSize, largestMaximum));
        }
        cache = caffeine.build();
        view = cache.policy();
        order = view.eviction().orElseThrow();
    }

    /** A hit that fills Caffeine's buffer replays it. A writer calls {@code cleanUp} next, and need not do it twice. */
    private void maintain(Runnable task) {
        if (!lock.isHeldByCurrentThread() && Headroom.fitsDisposers()) {
            task.run();
        }
    }

    private void onEviction(@Nullable K key, @Nullable Entry<K, V> entry, RemovalCause cause) {
        if (entry != null) {
            addEvicted(entry);
        }
    }

    /** Returns the key's entry, and records nothing. */
    @Nullable
    Entry<K, V> find(K key) {
        return view.getIfPresentQuietly(key);
    }

    void recordHit(Entry<K, V> entry) {
        if (entry.recordedHits != enough) {
            countHit(entry);
        }
    }

    private void countHit(Entry<K, V> entry) {
        int period = enough & ~COUNT_MASK;
        int recorded = entry.recordedHits;
        entry.recordedHits = (char) (((recorded & ~COUNT_MASK) == period ? recorded : period) + 1);
        touch(entry);
    }

    /** Tells Caffeine that the entry has just been used. */
    void touch(Entry<K, V> entry) {
        var unused = cache.getIfPresent(entry.key);
    }

    /** Adds the entry in place of any other of its key. If the heap is full, it counts as evicted at once. */
    void add(Entry<K, V> entry) {
        try {
            if (order.isWeighted()) {
                addWeighted(entry);
            } else {
                put(entry);
            }
        } catch (OutOfMemoryError full) {
            if (!wasEvicted(entry)) {
                addEvicted(entry);
            }
        }
        if (++loadsInPeriod * PERIODS_IN_A_TURNOVER >= size()) {
            loadsInPeriod = 0;
            enough = (char) (enough + COUNT_MASK + 1);
        }
    }

    private void put(Entry<K, V> entry) {
        cache.put(entry.key, entry);
        cache.cleanUp();
    }

    private void addWeighted(Entry<K, V> entry) {
        int mark = entry.key.hashCode() ^ Integer.MIN_VALUE; // So that the common hash 0 does not match a blank.
        for (int remembered : turnedAway) {
            if (remembered == mark && entry.weight <= maximum()) {
                makeRoomFor(entry.weight);
            }
        }
        put(entry);
        if (wasEvicted(entry)) {
            turnedAway[nextTurnedAway] = mark;
            nextTurnedAway = (nextTurnedAway + 1) % REMEMBERED;
        }
    }

    private void makeRoomFor(int weight) {
        while (order.weightedSize().orElse(0) + weight > maximum()) {
            List<Entry<K, V>> victims = coldest(1, entry -> entry.weight > 0);
            if (victims.isEmpty()) {
                return;
            }
            remove(victims.get(0));
            addEvicted(victims.get(0));
        }
    }

    private boolean wasEvicted(Entry<K, V> entry) {
        Entry<K, V> listed = evicted;
        while (listed != null && listed != entry) {
            listed = listed.nextEvicted;
        }
        return listed != null;
    }

    /** Removes this very entry, if it is there. */
    void remove(Entry<K, V> entry) {
        if (find(entry.key) == entry) {
            cache.invalidate(entry.key);
            cache.cleanUp();
        }
    }

    /** Takes an entry from the list of those that have been evicted. */
    @Nullable
    Entry<K, V> pollEvicted() {
        Entry<K, V> first = evicted;
        if (first != null) {
            evicted = first.nextEvicted;
            first.nextEvicted = null;
        }
        return first;
    }

    void addEvicted(Entry<K, V> entry) {
        entry.nextEvicted = evicted;
        evicted = entry;
    }

    /** Returns at most {@code count} entries that pass the test, in the order that Caffeine would evict them. */
    List<Entry<K, V>> coldest(int count, Predicate<Entry<K, V>> test) {
        return order.coldest(all -> {
            List<Entry<K, V>> found = new ArrayList<>();
            for (Iterator<Policy.CacheEntry<K, Entry<K, V>>> next = all.iterator();
                    found.size() < count && next.hasNext(); ) {
                Entry<K, V> entry = next.next().getValue();
                if (test.test(entry)) {
                    found.add(entry);
                }
            }
            return found;
        });
    }

    List<K> keys() {
        return new ArrayList<>(cache.asMap().keySet());
    }

    long size() {
        return cache.estimatedSize();
    }

    long maximum() {
        return order.getMaximum();
    }

    void setMaximum(long sizeOrWeight) {
        order.setMaximum(Math.min(sizeOrWeight, largestMaximum));
        cache.cleanUp();
    }
}

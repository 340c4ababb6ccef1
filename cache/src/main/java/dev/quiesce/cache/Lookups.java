package dev.quiesce.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.stats.StatsCounter;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Finds entries for readers, and spares Caffeine the hits that would teach it nothing.
 *
 * <p>Recording a hit writes to shared memory and wakes a thread to replay it, which costs several times the lookup. But
 * Caffeine counts a key's popularity only up to fifteen, and acts on it only as loads push entries out. So time is
 * divided into <i>periods</i>, each as long as it takes to load a sixteenth of the cache. In each period an entry's
 * first fifteen hits go through Caffeine, and the rest come straight from the {@link Table}. Where values expire, all
 * go through Caffeine, which has the clock.
 *
 * <p>The counts are plain fields. A race records a hit more or less, as Caffeine's own lossy buffers do.
 */
final class Lookups<K, V> {
    private static final int RECORDED_IN_A_PERIOD = 15;
    private static final int PERIODS_IN_A_TURNOVER = 16;

    private final ConcurrentHashMap<K, Entry<K, V>> newest;
    private final Cache<K, Entry<K, V>> cache;
    private final StatsCounter stats;
    private final boolean expires;

    /** Always odd, and so never a new entry's {@code quietIn}. */
    private int period = 1;

    private long loadsInPeriod;

    Lookups(ConcurrentHashMap<K, Entry<K, V>> newest, Cache<K, Entry<K, V>> cache, StatsCounter stats) {
        this.newest = newest;
        this.cache = cache;
        this.stats = stats;
        this.expires = cache.policy().expireAfterWrite().isPresent()
                || cache.policy().expireAfterAccess().isPresent()
                || cache.policy().expireVariably().isPresent();
    }

    /** Returns the key's entry if it is loaded, and has been neither invalidated nor expired. Counts a hit or a miss. */
    @Nullable
    Entry<K, V> find(K key) {
        if (expires) {
            return cache.getIfPresent(key);
        }
        Entry<K, V> entry = newest.get(key);
        // quietIn pairs with findAndRecord, and evicted with Table.evict: a read after an invalidation sees it.
        if (entry != null && entry.quietIn == period && !entry.evicted) {
            stats.recordHits(1);
            return entry;
        }
        return findAndRecord(key);
    }

    private @Nullable Entry<K, V> findAndRecord(K key) {
        Entry<K, V> entry = cache.getIfPresent(key);
        if (entry != null) {
            int now = period;
            entry.recorded = entry.recordedIn == now ? entry.recorded + 1 : 1;
            entry.recordedIn = now;
            if (entry.recorded >= RECORDED_IN_A_PERIOD) {
                entry.quietIn = now; // Pairs with find, and passes on the value that Caffeine published to us.
            }
        }
        return entry;
    }

    /** Counts a load. One thread at a time. */
    void countLoad() {
        if (++loadsInPeriod * PERIODS_IN_A_TURNOVER >= cache.estimatedSize()) {
            loadsInPeriod = 0;
            period += 2;
        }
    }
}

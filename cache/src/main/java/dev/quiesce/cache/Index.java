package dev.quiesce.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Policy;
import com.github.benmanes.caffeine.cache.RemovalCause;
import com.github.benmanes.caffeine.cache.Scheduler;
import com.github.benmanes.caffeine.cache.stats.StatsCounter;
import java.util.Collection;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ForkJoinPool;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The Caffeine cache in which hits find their entries. Its listener runs under Caffeine's locks, on any thread, and so
 * only queues the entry for the {@link Table}.
 */
final class Index<K, V> {
    final Cache<K, Entry<K, V>> cache;
    private final Queue<Entry<K, V>> evicted = new ConcurrentLinkedQueue<>();
    private final Object writeLock;
    private final Runnable afterEviction;

    /**
     * Creates an index that is written under {@code writeLock}. Whoever writes must go on to call {@link
     * #pollEvicted}; for other evictions {@code afterEviction} is run, and must not block.
     */
    Index(ResourceCache.Builder<K, V> settings, StatsCounter stats, Object writeLock, Runnable afterEviction) {
        this.writeLock = writeLock;
        this.afterEviction = afterEviction;
        Caffeine<K, Entry<K, V>> caffeine = Caffeine.newBuilder()
                .executor(this::maintain)
                .ticker(settings.ticker)
                .evictionListener(this::onEviction);
        if (settings.weigher != null) {
            caffeine.maximumWeight(settings.maximumWeight).weigher((K key, Entry<K, V> entry) -> entry.weight);
        } else if (settings.maximumSize >= 0) {
            caffeine.maximumSize(Math.min(settings.maximumSize, settings.maximumOpen));
        } else if (settings.maximumOpen < Integer.MAX_VALUE) {
            caffeine.maximumSize(settings.maximumOpen);
        }
        if (settings.expireAfterWrite != null) {
            caffeine.expireAfterWrite(settings.expireAfterWrite);
        }
        if (settings.expireAfterAccess != null) {
            caffeine.expireAfterAccess(settings.expireAfterAccess);
        }
        if (settings.expiry != null) {
            caffeine.expireAfter(new EntryExpiry<K, V>(settings.expiry, settings.domain));
        }
        // Or an idle cache would keep its expired values open. Caffeine ignores it if nothing expires.
        caffeine.scheduler(Scheduler.forScheduledExecutorService(Daemons.TIMER));
        if (settings.recordStats) {
            caffeine.recordStats(() -> stats);
        }
        cache = caffeine.build();
    }

    /** A writer does its own housekeeping, so that a miss has evicted by the time it returns. A hit never does. */
    private void maintain(Runnable task) {
        if (Thread.holdsLock(writeLock)) {
            task.run();
        } else {
            ForkJoinPool.commonPool().execute(task);
        }
    }

    private void onEviction(@Nullable K key, @Nullable Entry<K, V> entry, RemovalCause cause) {
        evicted.add(entry);
        if (!Thread.holdsLock(writeLock)) {
            afterEviction.run();
        }
    }

    void add(Entry<K, V> entry) {
        cache.put(entry.key, entry);
        cache.cleanUp();
    }

    void remove(Entry<K, V> entry) {
        cache.asMap().remove(entry.key, entry);
    }

    /** Returns false if the entry has expired or been evicted. It counts as neither a hit nor a miss. */
    boolean has(Entry<K, V> entry) {
        return entry.equals(cache.policy().getIfPresentQuietly(entry.key));
    }

    boolean hasEvicted() {
        return !evicted.isEmpty();
    }

    @Nullable
    Entry<K, V> pollEvicted() {
        return evicted.poll();
    }

    /** Returns at most {@code count} entries that pass the test, in the order that Caffeine would evict them. */
    List<Entry<K, V>> coldest(int count, Predicate<Entry<K, V>> test) {
        Policy.Eviction<K, Entry<K, V>> order = cache.policy().eviction().orElseThrow();
        // From snapshots, since the test must not run under Caffeine's lock.
        for (long limit = count; ; limit *= 8) {
            Collection<Entry<K, V>> seen =
                    order.coldest((int) Math.min(limit, Integer.MAX_VALUE)).values();
            List<Entry<K, V>> found = seen.stream().filter(test).limit(count).toList();
            if (found.size() == count || seen.size() < limit) {
                return found;
            }
        }
    }
}

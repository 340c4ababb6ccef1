package dev.quiesce.cache;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Expiry;
import com.github.benmanes.caffeine.cache.Ticker;
import com.github.benmanes.caffeine.cache.Weigher;
import com.github.benmanes.caffeine.cache.stats.CacheStats;
import com.github.benmanes.caffeine.cache.stats.ConcurrentStatsCounter;
import com.github.benmanes.caffeine.cache.stats.StatsCounter;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.errorprone.annotations.CheckReturnValue;
import dev.quiesce.Disposer;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.Use;
import java.time.Duration;
import java.util.ServiceConfigurationError;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A bounded cache of open resources. Each value is disposed exactly once, after it has left the cache and its last
 * reader has finished. Any thread may call any method.
 *
 * <p>A hit never waits. A miss loads on the calling thread, or waits for the key's one load in progress; it may first
 * wait for the key's old value to be disposed, or for a place under {@link Builder#maximumOpen}. It throws:
 *
 * <ul>
 *   <li>{@link CompletionException}, whose cause is what the loader threw, or the {@link InterruptedException} that
 *       ended the wait. The interrupt flag stays set.
 *   <li>{@link IllegalStateException} after {@link Builder#maximumWait}, if it would wait for its own caller, or if the
 *       cache or its domain is closed.
 * </ul>
 *
 * <p>Whatever lets go of a value retires it, and so may help the domain to reclaim. A future for a disposal completes on
 * the disposer's thread, even if that throws; with background reclamation off, in a later call that reclaims.
 *
 * <p>Under qsbr a miss or a {@code close} outside a guard is a quiescent state: the thread waits, and loads, offline.
 *
 * @param <K> the type of key, which is never null
 * @param <V> the type of value, which is never null
 */
public final class ResourceCache<K, V> implements AutoCloseable {
    private final ReclamationDomain domain;
    private final Table<K, V> table;
    private final Lookups<K, V> lookups;
    private final Qsbr qsbr;
    private final Loads<K, V> loads;
    private final AsyncLoads<K, V> asyncLoads;

    private ResourceCache(Builder<K, V> settings) {
        StatsCounter stats = settings.recordStats ? new ConcurrentStatsCounter() : StatsCounter.disabledStatsCounter();
        domain = settings.domain;
        table = new Table<>(settings, stats);
        lookups = table.lookups;
        qsbr = new Qsbr(domain);
        loads = new Loads<>(settings, table, qsbr, stats);
        asyncLoads = new AsyncLoads<>(settings, table, loads);
    }

    /** Begins a cache that opens values with {@code loader}, and closes them with {@code disposer}. */
    public static <K, V> Builder<K, V> builder(
            ReclamationDomain domain, Loader<K, V> loader, Disposer<? super V> disposer) {
        requireCurrentApi();
        return new Builder<>(domain, loader, disposer);
    }

    /** No engine need be present to refuse rcu-api 0.1.0, which would end in a linkage error. */
    private static void requireCurrentApi() {
        try {
            Class<?> unused = Use.class;
        } catch (NoClassDefFoundError old) {
            throw new ServiceConfigurationError(
                    "Quiesce's jars have mixed versions: rcu-api is older than cache. Import dev.quiesce:bom", old);
        }
    }

    /** Applies {@code use} to the key's value, inside a guard. Under qsbr the thread must be registered. */
    public <R extends @Nullable Object, X extends Exception> R read(K key, Use<? super V, R, X> use) throws X {
        requireNonNull(use, "use");
        Entry<K, V> entry = lookUp(key);
        if (entry != null && !qsbr.isOffline()) {
            try (Guard guard = domain.enter()) {
                V value = entry.protect(guard);
                if (value != null) {
                    return use.apply(value);
                }
            }
        }
        try (Pin<K, V> pin = loads.pin(key)) {
            return use.apply(pin.valueToRead(domain, qsbr));
        }
    }

    /** As {@link #read}, but returns null if the key has no value now. It never loads, and never waits. */
    public <R extends @Nullable Object, X extends Exception> @Nullable R readIfPresent(K key, Use<? super V, R, X> use)
            throws X {
        requireNonNull(use, "use");
        if (qsbr.isOffline()) {
            try (Retained<V> held = ifHit(key, Reloadable::retain)) {
                if (held != null) {
                    return use.apply(held.get());
                }
            }
        } else {
            Entry<K, V> entry = lookUp(key);
            try (Guard guard = domain.enter()) {
                V value = entry == null ? null : entry.protect(guard);
                if (value != null) {
                    return use.apply(value);
                }
            }
        }
        table.requireOpen();
        return null;
    }

    /** Keeps the key's value open, and no other, as {@link Reloadable#retain} does. Any thread may close the result. */
    @CheckReturnValue
    public Retained<V> retain(K key) {
        Retained<V> held = ifHit(key, Reloadable::retain);
        if (held != null) {
            return held;
        }
        try (Pin<K, V> pin = loads.pin(key)) {
            return pin.cell().retain();
        }
    }

    /**
     * Holds the key's value until the stage that {@code use} returns completes, as {@link Reloadable#readAsync} does. A
     * hit applies {@code use} on this thread. A miss loads, and applies it, on the {@link Builder#executor}. Callers
     * that share a miss take turns there, so {@code use} should not block. A failed load or wait arrives through the
     * result; only a closed cache, and a loader that reads its own key, throw here.
     */
    public <R extends @Nullable Object> CompletableFuture<R> readAsync(
            K key, Function<? super V, ? extends CompletionStage<R>> use) {
        requireNonNull(use, "use");
        Function<Reloadable<V>, CompletableFuture<R>> hold = cell -> cell.readAsync(use);
        CompletableFuture<R> result = ifHit(key, hold);
        return result != null ? result : asyncLoads.loadOrFollow(key, hold, () -> readAsync(key, use));
    }

    private @Nullable Entry<K, V> lookUp(K key) {
        return lookups.find(requireNonNull(key, "key"));
    }

    private <R> @Nullable R ifHit(K key, Function<Reloadable<V>, R> hold) {
        Entry<K, V> entry = lookUp(key);
        return entry == null ? null : entry.ifOpen(hold);
    }

    /**
     * Evicts the key. No read that starts later gets a value whose load has already begun. Never waits for a reader.
     *
     * @return a future that completes when each value that the key has had, or is loading, has been disposed
     */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> invalidate(K key) {
        return evict(requireNonNull(key, "key"), null);
    }

    /** As {@link #invalidate(Object)}, for this very value only: one that a reader has found broken, say. */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> invalidate(K key, V expected) {
        return evict(requireNonNull(key, "key"), requireNonNull(expected, "expected"));
    }

    private CompletableFuture<Void> evict(K key, @Nullable V expected) {
        CompletableFuture<Void> disposed = change(() -> table.evict(key, expected));
        asyncLoads.outdate(key);
        return disposed;
    }

    /** As {@link #invalidate(Object)}, for every key at once. */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> invalidateAll() {
        CompletableFuture<Void> disposed = change(table::evictAll);
        asyncLoads.outdateAll();
        return disposed;
    }

    private CompletableFuture<Void> change(Supplier<CompletableFuture<Void>> eviction) {
        Headroom.require();
        CompletableFuture<Void> disposed = eviction.get();
        table.retirer.retireDue();
        return disposed;
    }

    /** Returns about how many values are cached. */
    public long estimatedSize() {
        return table.index.cache.estimatedSize();
    }

    /** Returns what counts against {@link Builder#maximumOpen}: loads, cached values, and those not yet disposed. */
    public int openCount() {
        return table.placesTaken();
    }

    /** Returns Caffeine's counts, which are all zero without {@link Builder#recordStats}. */
    public CacheStats stats() {
        return table.index.cache.stats();
    }

    /** Closes with no wait, so in a guard or a disposer too. The future completes when every value is disposed. */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> closeAsync() {
        return change(table::close);
    }

    /**
     * Refuses new reads, and waits until loads have ended and every value is disposed. Keeps the interrupt flag, and
     * leaves the domain open. It cannot tell who holds a {@link Retained}, so close your own first: after 10 s
     * it logs the keys that it waits for.
     *
     * @throws IllegalStateException inside the caller's own read, guard, loader or disposer, with nothing changed; or at
     *     the end, if a {@code Retained} was dropped unclosed
     */
    @Override
    public void close() {
        Closing.close(domain, table, qsbr);
    }

    /**
     * As {@link #close()}, but returns false after {@code timeout}; the rest is disposed when its readers leave. Unless
     * the time-out is zero, another thread retires the values, so that no disposer can hold up the caller.
     */
    public boolean close(Duration timeout) throws InterruptedException {
        return Closing.close(domain, table, qsbr, requireNonNull(timeout, "timeout"));
    }

    /**
     * A cache's settings. With none, it has no bound. A value out of range gets {@link IllegalArgumentException}.
     *
     * @param <K> the type of key
     * @param <V> the type of value
     */
    public static final class Builder<K, V> {
        final ReclamationDomain domain;
        final Loader<K, V> loader;
        final Disposer<? super V> disposer;
        long maximumSize = -1;
        long maximumWeight = -1;
        int maximumOpen = Integer.MAX_VALUE;
        Duration maximumWait = Duration.ofSeconds(30);
        Ticker ticker = Ticker.systemTicker();
        boolean allowOverlap;
        boolean recordStats;

        /** Long beside a healthy guard or disposer, and short beside a second. Only tests change it. */
        Duration stall = Duration.ofMillis(100);

        @Nullable
        Weigher<? super K, ? super V> weigher;

        @Nullable
        Duration expireAfterWrite;

        @Nullable
        Duration expireAfterAccess;

        @Nullable
        Expiry<? super K, ? super V> expiry;

        @Nullable
        Executor executor;

        private Builder(ReclamationDomain domain, Loader<K, V> loader, Disposer<? super V> disposer) {
            this.domain = requireNonNull(domain, "domain");
            this.loader = requireNonNull(loader, "loader");
            this.disposer = requireNonNull(disposer, "disposer");
        }

        /** Caches at most this many values. Those that were evicted may stay open a little longer. */
        public Builder<K, V> maximumSize(long size) {
            maximumSize = atLeast(0, size, "maximumSize");
            return this;
        }

        /** Bounds the total of what the {@link #weigher} returns, in place of {@link #maximumSize}. */
        public Builder<K, V> maximumWeight(long weight) {
            maximumWeight = atLeast(0, weight, "maximumWeight");
            return this;
        }

        /** Weighs each value once, as part of its load. */
        public Builder<K, V> weigher(Weigher<? super K, ? super V> weigher) {
            this.weigher = requireNonNull(weigher, "weigher");
            return this;
        }

        /**
         * Sets a hard cap on loads in progress, cached values, and evicted values not yet disposed, together. At the cap
         * a load evicts, reclaims and waits, so leave some room above {@link #maximumSize}.
         */
        public Builder<K, V> maximumOpen(int count) {
            maximumOpen = (int) atLeast(1, count, "maximumOpen");
            return this;
        }

        /**
         * Bounds how long a miss waits for other threads. The default is 30 s. Its own load has no limit, and the {@link
         * #executor} has at least a second to start one.
         */
        public Builder<K, V> maximumWait(Duration wait) {
            maximumWait = notNegative(wait, "maximumWait");
            return this;
        }

        /** Lets a key be loaded again while its old value is still open. By default that load waits for the disposer. */
        public Builder<K, V> allowOverlap() {
            allowOverlap = true;
            return this;
        }

        /** Evicts each value this long after it was loaded, even if the cache is idle. */
        public Builder<K, V> expireAfterWrite(Duration duration) {
            expireAfterWrite = notNegative(duration, "expireAfterWrite");
            return this;
        }

        /** Evicts each value this long after it was last read, even if the cache is idle. */
        public Builder<K, V> expireAfterAccess(Duration duration) {
            expireAfterAccess = notNegative(duration, "expireAfterAccess");
            return this;
        }

        /** Gives each value a lifetime of its own. The policy must not block. If it throws for a new value, the load fails. */
        public Builder<K, V> expireAfter(Expiry<? super K, ? super V> expiry) {
            this.expiry = requireNonNull(expiry, "expiry");
            return this;
        }

        /** Gives expiry a clock, for tests. */
        public Builder<K, V> ticker(Ticker ticker) {
            this.ticker = requireNonNull(ticker, "ticker");
            return this;
        }

        /** Counts hits, misses, loads and evictions for {@link ResourceCache#stats}, at some cost to each hit. */
        public Builder<K, V> recordStats() {
            recordStats = true;
            return this;
        }

        /** Runs the misses of {@code readAsync}, which block. The default is up to 64 daemons that end when idle. */
        public Builder<K, V> executor(Executor executor) {
            this.executor = requireNonNull(executor, "executor");
            return this;
        }

        /** Creates an empty cache, or throws {@link IllegalStateException} if the settings conflict. */
        public ResourceCache<K, V> build() {
            if ((weigher != null) != (maximumWeight >= 0) || (weigher != null && maximumSize >= 0)) {
                throw new IllegalStateException("Set maximumWeight and weigher together, and not with maximumSize");
            }
            return new ResourceCache<>(this);
        }

        private static long atLeast(long least, long value, String name) {
            if (value < least) {
                throw new IllegalArgumentException(name + " must be " + least + " or more, but was " + value);
            }
            return value;
        }

        private static Duration notNegative(Duration duration, String name) {
            if (requireNonNull(duration, name).isNegative()) {
                throw new IllegalArgumentException(name + " must be 0 or more, but was " + duration);
            }
            return duration;
        }
    }
}

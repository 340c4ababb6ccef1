package dev.quiesce.cache;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Expiry;
import com.github.benmanes.caffeine.cache.Ticker;
import com.github.benmanes.caffeine.cache.Weigher;
import com.github.benmanes.caffeine.cache.stats.CacheStats;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.errorprone.annotations.CheckReturnValue;
import dev.quiesce.Disposer;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.Use;
import dev.quiesce.support.cell.Hosted;
import java.time.Duration;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A bounded cache of open resources. Each value is disposed exactly once, after it has left the cache and its last
 * reader has finished. Any thread may call any method, also from inside a read or a loader.
 *
 * <p>A read keeps its own value open, and no other. A value that is in use stays readable until it is <i>stale</i>:
 * invalidated, replaced, or expired after writing. Eviction for size or idleness never takes it from its users.
 *
 * <p>A hit never waits. A miss loads on the calling thread, or waits for the key's one load in progress; it may first
 * wait for the key's old value to be disposed, or for a place under {@link Builder#maximumOpen}. It throws:
 *
 * <ul>
 *   <li>{@link CompletionException}, whose cause is what the loader threw, or the {@link InterruptedException} that
 *       ended the wait. The interrupt flag stays set. If the thread that loads is interrupted, a waiter loads instead.
 *   <li>{@link CacheTimeoutException} after {@link Builder#maximumWait}.
 *   <li>{@link IllegalStateException} at once if it would wait for its own caller, or if the cache or its domain is closed.
 * </ul>
 *
 * <p>Disposers run in the background. Only if background reclamation is off does the caller that lets go of a value run
 * one. A future for a disposal completes on the disposer's thread, even if the disposer throws.
 *
 * <p>Under qsbr no thread need register. For one that has, a miss or a {@code close} outside any guard or read is a
 * quiescent state: the thread waits, and loads, offline.
 *
 * @param <K> the type of key, which is never null
 * @param <V> the type of value, which is never null
 */
public final class ResourceCache<K, V> implements AutoCloseable {
    private final Loader<K, V> ownLoader;
    private final Table<K, V> table;
    private final Reads<K, V> reads;
    private final Upkeep<K, V> upkeep;

    private ResourceCache(Builder<K, V> settings) {
        ownLoader = settings.loader;
        table = new Table<>(settings);
        reads = new Reads<>(settings, table);
        upkeep = new Upkeep<>(table);
    }

    /** Begins a cache that opens values with {@code loader}, and closes them with {@code disposer}. */
    public static <K, V> Builder<K, V> builder(
            ReclamationDomain domain, Loader<K, V> loader, Disposer<? super V> disposer) {
        requireCurrentApi();
        return new Builder<>(domain, loader, disposer);
    }

    /** No engine need be present to refuse an older rcu-api, which would end in a linkage error. */
    private static void requireCurrentApi() {
        try {
            Class<?> unused = Hosted.class;
        } catch (NoClassDefFoundError old) {
            throw new ServiceConfigurationError(
                    "Quiesce's jars have mixed versions: rcu-api is older than cache. Import dev.quiesce:bom", old);
        }
    }

    /** Applies {@code use} to the key's value, which stays open until that returns. */
    public <R extends @Nullable Object, X extends Exception> R read(K key, Use<? super V, R, X> use) throws X {
        return reads.read(requireNonNull(key, "key"), ownLoader, requireNonNull(use, "use"));
    }

    /**
     * As {@link #read(Object, Use)}, but if this call is the one to load the key, it uses {@code loader}. Callers that miss
     * together still share one load, whichever loaders they brought.
     */
    public <R extends @Nullable Object, X extends Exception> R read(
            K key, Loader<K, V> loader, Use<? super V, R, X> use) throws X {
        return reads.read(requireNonNull(key, "key"), requireNonNull(loader, "loader"), requireNonNull(use, "use"));
    }

    /** As {@link #read(Object, Use)}, but returns null if the key has no value now. It never loads, and never waits. */
    public <R extends @Nullable Object, X extends Exception> @Nullable R readIfPresent(K key, Use<? super V, R, X> use)
            throws X {
        return reads.readIfPresent(requireNonNull(key, "key"), requireNonNull(use, "use"));
    }

    /** Keeps the key's value open, and no other, as {@link Reloadable#retain} does. Any thread may close the result. */
    @CheckReturnValue
    public Retained<V> retain(K key) {
        return retain(key, ownLoader);
    }

    /** As {@link #retain(Object)}, with a loader as for {@link #read(Object, Loader, Use)}. */
    @CheckReturnValue
    public Retained<V> retain(K key, Loader<K, V> loader) {
        return reads.retain(requireNonNull(key, "key"), requireNonNull(loader, "loader"));
    }

    /**
     * Holds the key's value until the stage that {@code use} returns completes, as {@link Reloadable#readAsync} does. A
     * hit applies {@code use} on this thread. A miss loads, and applies it, on the {@link Builder#executor}. Callers
     * that share a miss take turns there, so {@code use} should not block. A failed load or wait arrives through the
     * result; only a closed cache, and a loader that reads its own key, throw here.
     *
     * <p>If the result is cancelled, or times out, before {@code use} has begun, that never runs and nothing is held.
     */
    public <R extends @Nullable Object> CompletableFuture<R> readAsync(
            K key, Function<? super V, ? extends CompletionStage<R>> use) {
        return readAsync(key, ownLoader, use);
    }

    /** As {@link #readAsync(Object, Function)}, with a loader as for {@link #read(Object, Loader, Use)}. */
    public <R extends @Nullable Object> CompletableFuture<R> readAsync(
            K key, Loader<K, V> loader, Function<? super V, ? extends CompletionStage<R>> use) {
        return reads.readAsync(
                requireNonNull(key, "key"), requireNonNull(loader, "loader"), requireNonNull(use, "use"));
    }

    /**
     * As {@link #retain(Object)}, but never blocks: a miss loads, and fails, as for {@link #readAsync(Object, Function)}.
     * If the result is cancelled or times out first, nothing is held. If it completes normally, its handle must be closed,
     * even by a caller whose {@code cancel} came too late.
     */
    @CheckReturnValue
    public CompletableFuture<Retained<V>> retainAsync(K key) {
        return reads.retainAsync(requireNonNull(key, "key"), ownLoader);
    }

    /**
     * Loads the key anew, on the {@link Builder#executor} and with the cache's own loader. Its present value, if it has
     * one, serves until the new one is in, and stays if the load fails. The load begins after this call: one that is under
     * way is awaited, and all the refreshes made meanwhile share the next. Never blocks.
     *
     * @return a future that completes when the new value is in, unless the key was invalidated meanwhile; or fails as a
     *     miss does
     * @throws IllegalStateException if the cache is closed, or was not built to have two values of a key open
     */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> refresh(K key) {
        return upkeep.refresh(requireNonNull(key, "key"));
    }

    /**
     * Evicts the key. No read that starts later gets a value whose load has already begun. Never waits for a reader.
     *
     * @return a future that completes when each value that the key has had, or is loading, has been disposed
     */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> invalidate(K key) {
        return upkeep.invalidate(requireNonNull(key, "key"));
    }

    /** As {@link #invalidate(Object)}, for this very value only: one that a reader has found broken, say. */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> invalidate(K key, V expected) {
        return upkeep.invalidate(requireNonNull(key, "key"), requireNonNull(expected, "expected"));
    }

    /**
     * As {@link #invalidate(Object)}, for each key that passes the test, among those that have an open value or a load
     * when this is called. The test runs on this thread, with no lock held. If it throws, nothing is invalidated.
     */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> invalidateIf(Predicate<? super K> test) {
        return upkeep.invalidateIf(requireNonNull(test, "test"));
    }

    /** As {@link #invalidate(Object)}, for every key at once. */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> invalidateAll() {
        return upkeep.invalidateAll();
    }

    /** Returns an unmodifiable snapshot of the keys that can be read without a load. It counts as a read of none. */
    public Set<K> keys() {
        return upkeep.keys();
    }

    /**
     * Changes {@link Builder#maximumWeight} if the cache has a weigher, and otherwise {@link Builder#maximumSize}, and
     * evicts what no longer fits. {@link Builder#maximumOpen} stays as it is. Never waits for a reader.
     *
     * @throws IllegalArgumentException if it is negative
     */
    public void setMaximum(long sizeOrWeight) {
        upkeep.setMaximum(Builder.atLeast(0, sizeOrWeight, "The maximum"));
    }

    /** Returns about how many values are cached. */
    public long estimatedSize() {
        return table.policy.size();
    }

    /** Returns what counts against {@link Builder#maximumOpen}: loads, cached values, and those not yet disposed. */
    public int openCount() {
        return table.places.taken();
    }

    /**
     * Returns how long the oldest value that has left the cache has stayed open, or nothing if there is none. This is the
     * figure to alert on: it grows while a read, a {@link Retained} or a disposer is stuck.
     */
    public Optional<Duration> oldestPendingAge() {
        return upkeep.oldestPendingAge();
    }

    /** Returns counts of hits, misses, loads and evictions, which are all zero without {@link Builder#recordStats}. */
    public CacheStats stats() {
        return table.stats.snapshot();
    }

    /** Closes with no wait, so in a read or a disposer too. The future completes when every value is disposed. */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> closeAsync() {
        return upkeep.close(false);
    }

    /**
     * Refuses new reads, and waits until loads have ended and every value is disposed. Keeps the interrupt flag, and
     * leaves the domain open. It cannot tell who holds a {@link Retained}, so close your own first: after 10 s it logs the
     * keys that it waits for. If the domain has a {@linkplain dev.quiesce.DomainOptions#withCloseTimeout time-out for
     * closing} and that passes, it logs what is still open and returns.
     *
     * @throws IllegalStateException inside the caller's own read, guard, loader or disposer, with nothing changed; or at
     *     the end, if a {@code Retained} was dropped unclosed
     */
    @Override
    public void close() {
        upkeep.closeAndWait();
    }

    /**
     * As {@link #close()}, but returns false after {@code timeout}; the rest is disposed when its readers leave. Unless
     * the time-out is zero, no disposer can hold up the caller.
     */
    public boolean close(Duration timeout) throws InterruptedException {
        return upkeep.closeAndWait(requireNonNull(timeout, "timeout"));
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

        /** Long beside a healthy disposer, and short beside a second. Only tests change it. */
        Duration stall = Duration.ofMillis(100);

        @Nullable
        Weigher<? super K, ? super V> weigher;

        @Nullable
        Duration expireAfterWrite;

        @Nullable
        Duration expireAfterAccess;

        @Nullable
        Duration refreshAfterWrite;

        @Nullable
        BiConsumer<? super K, ? super RemovalReason> removalListener;

        @Nullable
        Expiry<? super K, ? super V> expiry;

        @Nullable
        Executor executor;

        private Builder(ReclamationDomain domain, Loader<K, V> loader, Disposer<? super V> disposer) {
            this.domain = requireNonNull(domain, "domain");
            this.loader = requireNonNull(loader, "loader");
            this.disposer = requireNonNull(disposer, "disposer");
        }

        /** Caches at most this many values. One that is evicted stays open, and readable, while it is in use. */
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
         * a load evicts an idle value and waits for it to close, so leave some room above {@link #maximumSize}. Up to three
         * places are kept from loads that run at the same time, for the misses nested inside them.
         */
        public Builder<K, V> maximumOpen(int count) {
            maximumOpen = (int) atLeast(1, count, "maximumOpen");
            return this;
        }

        /**
         * Bounds how long a miss waits for other threads. The default is 30 s. Its own load has no limit, and the {@link
         * #executor} has at least a second to start one. With zero, a miss still gives a disposer that is in its way a second.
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

        /** Makes each value stale this long after it was loaded. It is closed about 10 ms later, even in an idle cache. */
        public Builder<K, V> expireAfterWrite(Duration duration) {
            expireAfterWrite = notNegative(duration, "expireAfterWrite");
            return this;
        }

        /** Evicts each value this long after a read of it last began, even in an idle cache. One in use stays readable. */
        public Builder<K, V> expireAfterAccess(Duration duration) {
            expireAfterAccess = notNegative(duration, "expireAfterAccess");
            return this;
        }

        /**
         * Gives each value a lifetime of its own. The policy must not block. If it throws for a new value, the load fails.
         * A value that expires while in use is read again only if {@code expireAfterRead} then gives it more time.
         */
        public Builder<K, V> expireAfter(Expiry<? super K, ? super V> expiry) {
            this.expiry = requireNonNull(expiry, "expiry");
            return this;
        }

        /**
         * Has the first read this long after a value was loaded start a {@linkplain ResourceCache#refresh refresh}. That
         * read gets the old value. A failure is logged, and the next attempt waits a second, and twice as long after each
         * further failure, up to a minute or this duration. It needs {@link #allowOverlap}.
         */
        public Builder<K, V> refreshAfterWrite(Duration duration) {
            refreshAfterWrite = notNegative(duration, "refreshAfterWrite");
            return this;
        }

        /**
         * Tells the listener each value's key and why it left, once its disposer has returned or thrown. It runs on that
         * thread, before the futures for the disposal complete, and should be brief. What it throws is logged.
         */
        public Builder<K, V> removalListener(BiConsumer<? super K, ? super RemovalReason> listener) {
            removalListener = requireNonNull(listener, "listener");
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

        /** Runs asynchronous loads and refreshes, which block. The default is up to 64 of the daemons that all caches share. */
        public Builder<K, V> executor(Executor executor) {
            this.executor = requireNonNull(executor, "executor");
            return this;
        }

        /** Creates an empty cache, or throws {@link IllegalStateException} if the settings conflict. */
        public ResourceCache<K, V> build() {
            if ((weigher != null) != (maximumWeight >= 0) || (weigher != null && maximumSize >= 0)) {
                throw new IllegalStateException("Set maximumWeight and weigher together, and not with maximumSize");
            }
            if (expiry != null && (expireAfterWrite != null || expireAfterAccess != null)) {
                throw new IllegalStateException(
                        "expireAfter cannot go with expireAfterWrite or expireAfterAccess; have its policy apply both");
            }
            if (refreshAfterWrite != null) {
                requireRefreshable("refreshAfterWrite", allowOverlap, maximumOpen);
                if (expireAfterWrite != null && refreshAfterWrite.compareTo(expireAfterWrite) >= 0) {
                    throw new IllegalStateException("Values would expire before they were refreshed; make"
                            + " refreshAfterWrite shorter than expireAfterWrite");
                }
            }
            return new ResourceCache<>(this);
        }

        static void requireRefreshable(String name, boolean allowOverlap, int maximumOpen) {
            if (!allowOverlap || maximumOpen < 2) {
                throw new IllegalStateException(name + " opens a key's new value while the old one serves; build the"
                        + " cache with allowOverlap() and a maximumOpen of 2 or more, or invalidate the key instead");
            }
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

package dev.quiesce.cache;

import dev.quiesce.Reloadable;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Moves the misses of {@code readAsync} to an executor, where a key takes one thread however many callers want it.
 *
 * <p>The first caller leads, and the others follow. They take their holds while the leader has the value pinned, so they
 * share it even if it is evicted at once. Their results are passed on only after that pin, which a dependent action
 * could otherwise wait for. The leader's wait for a thread has a time limit, as has a follower's for the load.
 */
final class AsyncLoads<K, V> {
    /** Even an idle executor takes a while, so this wait does not follow {@code maximumWait} all the way to zero. */
    private static final Duration SHORTEST_WAIT_FOR_THREAD = Duration.ofSeconds(1);

    private final ConcurrentHashMap<K, Miss> running = new ConcurrentHashMap<>();
    private final Table<K, V> table;
    private final Loads<K, V> loads;
    private final Executor executor;
    private final Duration maximumWait;
    private final Duration waitForThread;

    AsyncLoads(ResourceCache.Builder<K, V> settings, Table<K, V> table, Loads<K, V> loads) {
        this.table = table;
        this.loads = loads;
        this.executor = settings.executor != null ? settings.executor : Daemons.newLoaders();
        this.maximumWait = settings.maximumWait;
        this.waitForThread = Collections.max(List.of(maximumWait, SHORTEST_WAIT_FOR_THREAD));
    }

    /** Applies {@code hold} to the key's cell once it is loaded. A follower that may not share it calls {@code retry}. */
    @SuppressWarnings("FutureReturnValueIgnored") // Followers wait for the outer future, and our caller for the inner.
    <R extends @Nullable Object> CompletableFuture<R> loadOrFollow(
            K key, Function<Reloadable<V>, CompletableFuture<R>> hold, Supplier<CompletableFuture<R>> retry) {
        Headroom.require();
        table.requireMayLoad(key);
        Miss ours = new Miss(key);
        CompletableFuture<Void> elected = new CompletableFuture<>();
        CompletableFuture<CompletableFuture<R>> led = elected.thenApplyAsync(none -> ours.lead(hold), executor);
        CompletableFuture<R> result =
                led.whenComplete((read, failure) -> ours.end(failure)).thenCompose(read -> read);
        Miss theirs = running.putIfAbsent(key, ours);
        if (theirs != null) {
            return theirs.follow(hold, retry);
        }
        elected.complete(null);
        limit(led, waitForThread, () -> {
            if (ours.begin()) {
                led.completeExceptionally(ours.noThread());
            }
        });
        return result;
    }

    /** Keeps later callers from sharing the miss in progress. Call it after the key's eviction. */
    void outdate(K key) {
        Miss miss = running.get(key);
        if (miss != null) {
            miss.outdated = true; // Pairs with follow: a read that starts after the invalidation sees this.
        }
    }

    void outdateAll() {
        running.keySet().forEach(this::outdate);
    }

    /** Runs {@code giveUp} unless the future completes in time. */
    private static void limit(CompletableFuture<?> future, Duration time, Runnable giveUp) {
        // The caller's stages must not run on the timer, nor queue behind the very loads that are stuck.
        Future<?> timeout = Daemons.TIMER.schedule(
                () -> future.defaultExecutor().execute(giveUp),
                TimeUnit.NANOSECONDS.convert(time),
                TimeUnit.NANOSECONDS);
        var unused = future.whenComplete((value, failure) -> timeout.cancel(false));
    }

    private final class Miss {
        private final K key;
        private final AtomicBoolean begun = new AtomicBoolean();
        private final CompletableFuture<Entry<K, V>> pinned = new CompletableFuture<>();

        /** Completes, never exceptionally, once the pin has ended and the key is free for another miss. */
        private final CompletableFuture<Void> ended = new CompletableFuture<>();

        private volatile boolean outdated;

        Miss(K key) {
            this.key = key;
        }

        /** Returns true to whichever comes first, the executor's thread or the time limit. */
        boolean begin() {
            return begun.compareAndSet(false, true);
        }

        <R> R lead(Function<Reloadable<V>, R> hold) {
            if (!begin()) {
                throw noThread();
            }
            Pin<K, V> pin = loads.pin(key);
            try {
                R read = hold.apply(pin.cell());
                pinned.complete(pin.entry);
                return read;
            } finally {
                pin.closeWithoutHelping();
            }
        }

        void end(@Nullable Throwable failure) {
            running.remove(key);
            if (failure != null) {
                pinned.completeExceptionally(failure);
            }
            ended.complete(null);
        }

        <R extends @Nullable Object> CompletableFuture<R> follow(
                Function<Reloadable<V>, CompletableFuture<R>> hold, Supplier<CompletableFuture<R>> retry) {
            if (outdated) { // Pairs with outdate.
                return await(ended).thenCompose(none -> retry.get());
            }
            return await(pinned).thenCompose(entry -> {
                CompletableFuture<R> read = entry.ifOpen(hold);
                return ended.thenCompose(none -> read != null ? read : retry.get());
            });
        }

        /** Mirrors a step of this miss, or fails if that takes longer than {@code maximumWait}. */
        private <T> CompletableFuture<T> await(CompletableFuture<T> step) {
            CompletableFuture<T> mirror = step.copy();
            limit(mirror, maximumWait, () -> {
                if (!step.isDone()) { // Otherwise the mirror only waits its turn among the followers.
                    mirror.completeExceptionally(Claim.timedOut(key, maximumWait, Claim.ANOTHER_LOAD));
                }
            });
            return mirror;
        }

        IllegalStateException noThread() {
            return new IllegalStateException("A read of key " + key + " gave up after " + waitForThread
                    + " waiting for a thread of the cache's executor; look for loaders that block them all, or an"
                    + " executor that drops tasks");
        }
    }
}

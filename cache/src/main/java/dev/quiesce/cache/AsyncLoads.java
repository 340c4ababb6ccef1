package dev.quiesce.cache;

import dev.quiesce.Reloadable;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Moves the misses of {@code readAsync} to an executor, where a key takes one thread however many callers want it.
 *
 * <p>The first caller leads, and the others follow. They take their holds while the leader has the value pinned, so they
 * share it even if it is evicted at once. Their results are passed on only after that pin, which a dependent action
 * could otherwise wait for.
 */
final class AsyncLoads<K, V> {
    private final ConcurrentHashMap<K, Miss<K, V>> running = new ConcurrentHashMap<>();
    private final Table<K, V> table;
    private final Loads<K, V> loads;
    private final Executor executor;
    private final Duration maximumWait;

    private record Miss<K, V>(CompletableFuture<Entry<K, V>> pinned, CompletableFuture<?> ended) {}

    AsyncLoads(ResourceCache.Builder<K, V> settings, Table<K, V> table, Loads<K, V> loads) {
        this.table = table;
        this.loads = loads;
        this.executor = settings.executor != null ? settings.executor : Daemons.newLoaders();
        this.maximumWait = settings.maximumWait;
    }

    /** Applies {@code hold} to the key's cell once it is loaded. A follower that may not share it calls {@code retry}. */
    @SuppressWarnings("FutureReturnValueIgnored") // Followers wait for the outer future, and our caller for the inner.
    <R extends @Nullable Object> CompletableFuture<R> loadOrFollow(
            K key, Function<Reloadable<V>, CompletableFuture<R>> hold, Supplier<CompletableFuture<R>> retry) {
        Headroom.require();
        table.requireMayLoad(key);
        long evictionsBefore = table.evictions();
        CompletableFuture<Void> elected = new CompletableFuture<>();
        CompletableFuture<Entry<K, V>> pinned = new CompletableFuture<>();
        CompletableFuture<CompletableFuture<R>> ours = elected.thenApplyAsync(none -> lead(key, hold, pinned), executor)
                .whenComplete((read, failure) -> end(key, pinned, failure));
        Miss<K, V> theirs = running.putIfAbsent(key, new Miss<>(pinned, ours));
        if (theirs == null) {
            elected.complete(null);
            return ours.thenCompose(read -> read);
        }
        return follow(key, theirs.pinned).thenCompose(entry -> {
            CompletableFuture<R> read = table.isAmongEvictions(entry, evictionsBefore) ? null : entry.ifOpen(hold);
            return follow(key, theirs.ended).thenCompose(ended -> read != null ? read : retry.get());
        });
    }

    private <R> R lead(K key, Function<Reloadable<V>, R> hold, CompletableFuture<Entry<K, V>> pinned) {
        try (Pin<K, V> pin = loads.pin(key)) {
            R read = hold.apply(pin.cell());
            pinned.complete(pin.entry);
            return read;
        }
    }

    private void end(K key, CompletableFuture<?> pinned, @Nullable Throwable failure) {
        running.remove(key);
        if (failure != null) {
            pinned.completeExceptionally(failure);
        }
    }

    /** Mirrors another caller's miss, or fails after {@code maximumWait}. */
    private <T> CompletableFuture<T> follow(K key, CompletableFuture<T> theirs) {
        CompletableFuture<T> mirror = theirs.copy();
        Runnable giveUp = () -> mirror.completeExceptionally(Claim.timedOut(key, maximumWait, Claim.ANOTHER_LOAD));
        // The caller's stages must not run on the timer, nor queue behind the very loads that are stuck.
        Future<?> timeout = Daemons.TIMER.schedule(
                () -> mirror.defaultExecutor().execute(giveUp),
                TimeUnit.NANOSECONDS.convert(maximumWait),
                TimeUnit.NANOSECONDS);
        return mirror.whenComplete((read, failure) -> timeout.cancel(false));
    }
}

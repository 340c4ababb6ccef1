package dev.quiesce.cache;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Moves the misses of {@code readAsync} to an executor, where a key takes one thread however many callers want it. */
final class AsyncLoads<K> {
    private final ConcurrentHashMap<K, CompletableFuture<?>> running = new ConcurrentHashMap<>();
    private final Executor executor;
    private final Duration maximumWait;

    AsyncLoads(ResourceCache.Builder<K, ?> settings) {
        this.executor = settings.executor != null ? settings.executor : Daemons.newLoaders();
        this.maximumWait = settings.maximumWait;
    }

    /** Runs {@code load} on the executor. If the key has one there already, shares its failure or calls {@code retry}. */
    @SuppressWarnings("FutureReturnValueIgnored") // Followers wait for the outer future, and our caller for the inner.
    <R extends @Nullable Object> CompletableFuture<R> loadOrFollow(
            K key, Supplier<CompletableFuture<R>> load, Supplier<CompletableFuture<R>> retry) {
        Headroom.require();
        CompletableFuture<Void> elected = new CompletableFuture<>();
        CompletableFuture<CompletableFuture<R>> ours = elected.thenApplyAsync(none -> load.get(), executor)
                .whenComplete((read, failure) -> running.remove(key));
        CompletableFuture<?> theirs = running.putIfAbsent(key, ours);
        if (theirs != null) {
            return follow(key, theirs).thenCompose(read -> retry.get());
        }
        elected.complete(null);
        return ours.thenCompose(read -> read);
    }

    /** Mirrors another caller's miss, or fails after {@code maximumWait}. */
    private CompletableFuture<?> follow(K key, CompletableFuture<?> theirs) {
        CompletableFuture<?> mirror = theirs.copy();
        Runnable giveUp = () -> mirror.completeExceptionally(Claim.timedOut(key, maximumWait, Claim.ANOTHER_LOAD));
        // The caller's stages must not run on the timer, nor queue behind the very loads that are stuck.
        Future<?> timeout = Daemons.TIMER.schedule(
                () -> mirror.defaultExecutor().execute(giveUp),
                TimeUnit.NANOSECONDS.convert(maximumWait),
                TimeUnit.NANOSECONDS);
        return mirror.whenComplete((read, failure) -> timeout.cancel(false));
    }
}

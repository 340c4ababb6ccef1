package dev.quiesce.cache;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Retained;
import dev.quiesce.cache.Entry.Hold;
import dev.quiesce.cache.Load.Miss;
import dev.quiesce.cache.support.Line;
import dev.quiesce.cache.support.Nesting;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.cell.Stages;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A miss whose caller has a future, and takes no thread while it waits. Whatever completes that future first, a cancel or
 * the caller's own time-out, takes the miss out of its load.
 *
 * <p>A load serves its futures in two rounds. Each first {@linkplain #use uses} its hold, and only then does each
 * {@linkplain #complete complete}. So an action that depends on one result never waits for a hold that is queued behind it.
 *
 * @param <R> the type of result
 */
abstract class AsyncMiss<K, V, R extends @Nullable Object> extends Miss<K, V> {
    final CompletableFuture<R> result = new CompletableFuture<>();

    private final Alarms.Alarm timeLimit = new Alarms.Alarm() {
        @Override
        void ring(long now) {
            checkTime(now);
        }
    };

    // Guarded by the lock.
    private long joinedAt;
    private boolean joining;

    AsyncMiss(Table<K, V> table, K key, Loader<K, V> loader) {
        super(table, key, loader);
    }

    /** Takes over a hold on the value. It must not throw, or complete the result. */
    abstract void use(Hold<K, V> hold);

    /** Completes the result, or arranges for that, after {@link #use}. It must not throw. */
    abstract void complete();

    /** Joins the key's load. Returns false, having done nothing, if the key has a value after all. */
    final boolean submit() {
        TableLock.requireStack();
        var unused = result.whenComplete((value, failure) -> withdraw());
        table.lock.lock();
        try {
            joinedAt = table.asyncLoads.alarms.now();
            joining = true;
            if (!table.loads.join(this)) {
                return false;
            }
            if (!requireNonNull(load).hasEnded()) {
                table.asyncLoads.alarms.set(timeLimit, joinedAt + table.loads.limitNanos(this));
            }
            table.closer.spareThisThread();
            return true;
        } catch (RuntimeException | Error failure) {
            table.loads.leave(this);
            throw failure;
        } finally {
            joining = false;
            table.lock.unlock();
        }
    }

    private void withdraw() {
        Load<K, V> joined = load;
        if (joined != null && !joined.hasEnded() && Headroom.fitsDisposers()) { // If not, it leaves with its load.
            table.lock.lock();
            try {
                table.loads.leave(this);
            } finally {
                table.lock.unlock();
            }
        }
    }

    private void checkTime(long now) {
        long dueAt = joinedAt + table.loads.limitNanos(this);
        if (now < dueAt) {
            table.asyncLoads.alarms.set(timeLimit, dueAt);
        } else {
            String obstacle = table.loads.obstacle(requireNonNull(load));
            table.lock.afterUnlock(() -> fail(table.loads.timedOut(key, obstacle)));
            table.loads.leave(this);
        }
    }

    /** Fails the result as a dependent stage would, so that its own dependents see a {@link CompletionException}. */
    final void fail(Throwable failure) {
        result.completeExceptionally(
                failure instanceof CompletionException ? failure : new CompletionException(failure));
    }

    @Override
    final Line<Miss<K, V>> lineIn(Load<K, V> joined) {
        return joined.futures;
    }

    @Override
    final void start(Load<K, V> ready) {
        table.asyncLoads.dispatch(ready, joining);
    }

    @Override
    final void stopWaiting() {
        table.asyncLoads.alarms.cancel(timeLimit);
    }

    /** The miss of a {@code readAsync}. */
    static final class AsyncRead<K, V, R extends @Nullable Object> extends AsyncMiss<K, V, R> {
        private final Function<? super V, ? extends CompletionStage<R>> use;
        private final CompletableFuture<R> outcome = new CompletableFuture<>();

        AsyncRead(
                Table<K, V> table, K key, Loader<K, V> loader, Function<? super V, ? extends CompletionStage<R>> use) {
            super(table, key, loader);
            this.use = use;
        }

        /** Applies {@code use}, and keeps the hold until its stage has completed. Then it completes {@code outcome}. */
        static <K, V, R extends @Nullable Object> void apply(
                Nesting nesting,
                Hold<K, V> hold,
                Function<? super V, ? extends CompletionStage<R>> use,
                CompletableFuture<R> outcome) {
            int id = hold.entry().id;
            Function<V, CompletionStage<R>> nested = value -> {
                int[] stack = nesting.enter(id);
                try {
                    return use.apply(value);
                } finally {
                    nesting.exit(stack);
                }
            };
            Stages.holdUntilDone(hold.toRetained(), nested, outcome);
        }

        @Override
        void use(Hold<K, V> hold) {
            if (result.isDone()) {
                hold.release();
                return;
            }
            try {
                apply(table.nesting, hold, use, outcome);
            } catch (RuntimeException | Error failure) { // From a full heap, or a stage of the user's own making.
                outcome.completeExceptionally(failure);
            }
        }

        @Override
        void complete() {
            var unused = outcome.whenComplete((value, failure) -> {
                if (failure == null) {
                    result.complete(value);
                } else {
                    fail(failure);
                }
            });
        }
    }

    /** The miss of a {@code retainAsync}. */
    static final class AsyncRetain<K, V> extends AsyncMiss<K, V, Retained<V>> {
        private @Nullable Hold<K, V> hold;

        AsyncRetain(Table<K, V> table, K key, Loader<K, V> loader) {
            super(table, key, loader);
        }

        @Override
        void use(Hold<K, V> given) {
            hold = given;
        }

        @Override
        void complete() {
            try {
                Retained<V> held = requireNonNull(hold).toRetained();
                if (!result.complete(held)) {
                    held.close(); // It was cancelled, so nobody else can.
                }
            } catch (OutOfMemoryError full) {
                result.completeExceptionally(full);
            }
        }
    }

    /** A wait for a load that has yet to begin, whether or not the key has a value. */
    static final class Refresh<K, V> extends AsyncMiss<K, V, Void> {
        Refresh(Table<K, V> table, K key) {
            super(table, key, table.loads.loader);
        }

        /** Refreshes a value that a hit has found old enough, unless another hit has. Hold no lock. */
        static <K, V> void startIfDue(Table<K, V> table, Entry<K, V> entry) {
            TableLock.requireStack();
            table.lock.lock();
            try {
                if (!entry.state().isReadable() || !table.lifetimes.claimRefresh(entry)) {
                    return;
                }
            } finally {
                table.lock.unlock();
            }
            Refresh<K, V> refresh = new Refresh<>(table, entry.key);
            var unusedStage = refresh.result.whenComplete((none, failure) -> {
                if (failure != null && !table.isClosed()) {
                    Duration delay = table.lifetimes.backOff(entry);
                    Log.warnQuietly(
                            "Refreshing key {} of a ResourceCache failed. It keeps its value, and a read after {} ms tries again",
                            entry.key,
                            delay.toMillis(),
                            failure);
                }
            });
            try {
                var unused = refresh.submit();
            } catch (IllegalStateException refused) {
                refresh.fail(refused); // The hit has its value all the same.
            }
        }

        @Override
        int rank() {
            return Places.REFRESH;
        }

        @Override
        void use(Hold<K, V> hold) {
            hold.release();
        }

        @Override
        void complete() {
            result.complete(null);
        }
    }
}

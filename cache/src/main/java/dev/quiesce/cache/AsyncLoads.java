package dev.quiesce.cache;

import dev.quiesce.cache.Entry.Hold;
import dev.quiesce.cache.Load.Miss;
import dev.quiesce.support.background.BlockingTasks;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Finds threads for the loads that only futures wait for, and serves those futures. A load gets a thread only once it has a
 * place, so threads never queue behind a key that is stuck.
 *
 * <p>The threads that such loads wait for may themselves be waiting for places, in a {@code read}. So a load that has had
 * no thread for a while passes its place to one that has, and goes back in line.
 */
final class AsyncLoads<K, V> {
    /** How many threads one cache's loaders may block. Nested loads get as many again, since those may wait for them. */
    static final int MOST_THREADS = 64;

    /** The time limits of the futures. */
    final Alarms alarms;

    private final Table<K, V> table;
    private final @Nullable Executor executor;

    private final long stallNanos;

    /** When each load that waits for a thread began to, oldest first. Guarded by the lock. */
    private final Map<Load<K, V>, Long> unstarted = new LinkedHashMap<>();

    /** Is set for as long as any load is unstarted. */
    private final Alarms.Alarm review = new Alarms.Alarm() {
        @Override
        void ring(long now) {
            passOnIdlePlaces(now);
        }
    };

    // With no executor. Guarded by the lock.
    private final Set<Runnable> queued = new LinkedHashSet<>();
    private int threads;

    AsyncLoads(ResourceCache.Builder<K, V> settings, Table<K, V> table) {
        this.table = table;
        this.executor = settings.executor;
        this.stallNanos = settings.stall.toNanos();
        this.alarms = new Alarms(table.lock, table.host.owner(), System::nanoTime);
    }

    /**
     * Has a ready load run, unless that has been asked for. Needs the lock.
     *
     * @param ownCall whether this thread is the load's caller. No other may call the executor, which could run it there
     */
    void dispatch(Load<K, V> load, boolean ownCall) {
        if (load.task != null) {
            return;
        }
        long now = alarms.now();
        if (!review.isSet()) {
            alarms.set(review, now + stallNanos);
        }
        unstarted.put(load, now);
        Runnable task = () -> runIfReady(load);
        if (executor != null) {
            Runnable submit = () -> execute(executor, task, load);
            table.lock.afterUnlock(ownCall ? submit : () -> execute(BlockingTasks::execute, submit, load));
        } else if (threads < (load.rank > Places.ORDINARY ? 2 * MOST_THREADS : MOST_THREADS)) {
            table.lock.afterUnlock(() -> startThread(task, load));
            threads++;
        } else {
            queued.add(task);
        }
        load.task = task;
    }

    /** Forgets the task of a load that is no longer ready. Needs the lock. */
    void forget(Load<K, V> load) {
        if (!unstarted.isEmpty()) {
            unstarted.remove(load);
        }
        if (load.task != null) {
            queued.remove(load.task);
            load.task = null;
        }
    }

    private void passOnIdlePlaces(long now) {
        List<Load<K, V>> overdue = unstarted.entrySet().stream()
                .takeWhile(since -> now - since.getValue() >= stallNanos)
                .map(Map.Entry::getKey)
                .filter(load -> load.threads.size() == 0)
                .toList();
        List<Load<K, V>> blocked = table.places.withThreads(overdue.size());
        for (int index = 0; index < blocked.size(); index++) {
            table.loads.passPlace(overdue.get(index), blocked.get(index));
        }
        if (!unstarted.isEmpty()) {
            alarms.set(review, now + stallNanos);
        }
    }

    private void startThread(Runnable task, Load<K, V> load) {
        if (!execute(BlockingTasks::execute, () -> work(task), load)) {
            table.lock.lock();
            try {
                threads--;
            } finally {
                table.lock.unlock();
            }
        }
    }

    private void work(Runnable first) {
        for (Runnable task = first; task != null; task = nextTask()) {
            BlockingTasks.runOrLog(task);
        }
    }

    private @Nullable Runnable nextTask() {
        table.lock.lock();
        try {
            if (queued.isEmpty()) {
                threads--;
                return null;
            }
            Runnable task = queued.iterator().next();
            queued.remove(task);
            return task;
        } finally {
            table.lock.unlock();
        }
    }

    /** Returns false, and fails the load's futures, if the task is refused. */
    private boolean execute(Executor target, Runnable task, Load<K, V> load) {
        try {
            target.execute(task);
            return true;
        } catch (RuntimeException | Error refusal) {
            for (AsyncMiss<K, V, ?> miss = takeFuture(load); miss != null; miss = takeFuture(load)) {
                miss.fail(refusal);
            }
            return false;
        }
    }

    private @Nullable AsyncMiss<K, V, ?> takeFuture(Load<K, V> load) {
        table.lock.lock();
        try {
            Miss<K, V> first = load.state == Load.State.READY ? load.futures.first() : null;
            if (first != null) {
                table.loads.leave(first);
            }
            return (AsyncMiss<K, V, ?>) first;
        } finally {
            table.lock.unlock();
        }
    }

    private void runIfReady(Load<K, V> load) {
        AsyncMiss<K, V, ?> runner;
        table.lock.lock();
        try {
            runner = load.state == Load.State.READY ? (AsyncMiss<K, V, ?>) load.futures.first() : null;
            if (runner == null) {
                return;
            }
            table.loads.begin(load, runner);
        } finally {
            table.lock.unlock();
        }
        boolean wentOffline = table.nesting.isOutside() && table.host.goOffline();
        try {
            table.loads.run(load, runner);
        } catch (RuntimeException | Error handedOver) {
            runner.fail(handedOver);
            return;
        } finally {
            if (wentOffline) {
                table.host.goOnline();
            }
        }
        serve(load);
    }

    /**
     * Serves the futures of a load that has ended on a thread which has other business. Their {@code use} belongs on the
     * executor; but they have their holds, so the library's threads step in if that refuses or is too slow. Needs the lock.
     */
    void serveElsewhere(Load<K, V> load) {
        if (load.futures.size() == 0) {
            return;
        }
        Delivery delivery = new Delivery(load);
        table.lock.afterUnlock(delivery::start);
        if (executor != null && load.result != null) {
            alarms.set(delivery, alarms.now() + table.loads.limitForThreadNanos());
        }
    }

    private void serve(Load<K, V> load) {
        Hold<K, V> result = load.result;
        if (result != null) {
            for (Miss<K, V> miss = load.futures.first(); miss != null; miss = miss.behind()) {
                ((AsyncMiss<K, V, ?>) miss).use(result);
            }
        }
        RuntimeException failure = result == null ? load.newFailure() : null;
        for (Miss<K, V> miss = load.futures.first(); miss != null; miss = miss.behind()) {
            if (failure == null) {
                ((AsyncMiss<K, V, ?>) miss).complete();
            } else {
                ((AsyncMiss<K, V, ?>) miss).fail(failure);
            }
        }
    }

    private final class Delivery extends Alarms.Alarm {
        private final AtomicBoolean begun = new AtomicBoolean();
        private final Load<K, V> load;

        Delivery(Load<K, V> load) {
            this.load = load;
        }

        void start() {
            onSharedThread(executor == null || load.result == null ? this::serveOnce : () -> offer(executor));
        }

        private void offer(Executor target) {
            try {
                target.execute(this::serveOnce);
            } catch (RejectedExecutionException refused) {
                serveOnce();
            }
        }

        @Override
        void ring(long now) {
            table.lock.afterUnlock(() -> onSharedThread(this::serveOnce));
        }

        private void onSharedThread(Runnable task) {
            if (!table.host.execute(task)) {
                task.run();
            }
        }

        private void serveOnce() {
            if (begun.compareAndSet(false, true)) {
                table.lock.lock();
                try {
                    alarms.cancel(this);
                } finally {
                    table.lock.unlock();
                }
                serve(load);
            }
        }
    }
}

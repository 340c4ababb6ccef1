package dev.quiesce.cache;

import static java.util.Objects.requireNonNull;

import dev.quiesce.cache.Entry.Hold;
import dev.quiesce.cache.Load.Miss;
import dev.quiesce.cache.support.Line;
import dev.quiesce.support.base.Threads;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The miss of a {@code read} or a {@code retain}. Its thread parks until the load is its to run, or has ended. */
final class BlockingMiss<K, V> extends Miss<K, V> {
    /** A thread that is already closing values frees a place sooner than this one could park and be woken. */
    private static final long SPIN_NANOS = TimeUnit.MICROSECONDS.toNanos(20);

    final Thread thread = Thread.currentThread();

    /** Whether the caller will call {@link #finish} when it has used the value. */
    final boolean reads;

    /** Whether its load counts as unfinished until then. Written by its own thread. */
    boolean unfinished;

    // What its thread saw when it last had the lock.
    private boolean runs;
    private boolean awaitsClosing;
    private long limitNanos;
    private String obstacle = "";

    BlockingMiss(Table<K, V> table, K key, Loader<K, V> loader, boolean reads) {
        super(table, key, loader);
        this.reads = reads;
    }

    /** Returns a hold on the value that was loaded, or null, having done nothing, if the key has a value after all. */
    @Nullable
    Hold<K, V> serve() {
        TableLock.requireStack();
        // Inside a read a thread stays online, since the code around the miss may be relying on that.
        boolean wentOffline = inside.length == 0 && table.host.goOffline();
        try {
            return join() ? awaitOrRun() : null;
        } catch (RuntimeException | Error failure) {
            withdraw();
            throw failure;
        } finally {
            if (wentOffline) {
                table.host.goOnline();
            }
        }
    }

    private boolean join() {
        String deadlock = null;
        table.lock.lock();
        try {
            if (!table.loads.join(this)) {
                return false;
            }
            look(true);
            if (!runs && (deadlock = table.deadlocks.add(this, table.places.maximumOpen)) != null) {
                table.loads.leave(this);
            }
        } finally {
            table.lock.unlock();
        }
        if (deadlock != null) {
            throw new IllegalStateException("A load of key " + key + " would wait for itself. " + deadlock);
        }
        return true;
    }

    private Hold<K, V> awaitOrRun() {
        if (!runs) {
            await();
        }
        Load<K, V> joined = requireNonNull(load);
        if (runs) {
            table.loads.run(joined, this);
        }
        if (joined.result == null) {
            throw joined.newFailure();
        }
        return joined.result;
    }

    private void await() {
        table.group.findDropped();
        long start = System.nanoTime();
        for (long waited = 0; !runs; waited = System.nanoTime() - start) {
            boolean overdue = waited >= limitNanos;
            pause(limitNanos - waited);
            if (requireNonNull(load).hasEnded()) {
                return;
            }
            if (thread.isInterrupted()) {
                throw new CompletionException(
                        "A read of key " + key + " was interrupted waiting for " + obstacle,
                        new InterruptedException());
            }
            table.lock.lock();
            try {
                look(false);
            } finally {
                table.lock.unlock();
            }
            if (overdue
                    && !runs
                    && waited >= limitNanos
                    && !requireNonNull(load).hasEnded()) {
                throw table.loads.timedOut(key, obstacle);
            }
        }
    }

    /** Begins the load if it is ready, and otherwise notes what it waits for. Needs the lock. */
    private void look(boolean first) {
        Load<K, V> joined = requireNonNull(load);
        runs = joined.state == Load.State.READY;
        if (runs) {
            table.loads.begin(joined, this);
        } else if (!joined.hasEnded()) {
            awaitsClosing = first && table.loads.awaitsClosing(joined);
            limitNanos = table.loads.limitNanos(this);
            obstacle = table.loads.obstacle(joined);
        }
    }

    private void pause(long nanos) {
        if (awaitsClosing && nanos > SPIN_NANOS && !Threads.isVirtual(thread)) {
            for (long start = System.nanoTime(); !mayGoOn() && System.nanoTime() - start < SPIN_NANOS; ) {
                Thread.onSpinWait();
            }
        }
        // Pairs with start and Load.wakeThreads: either we see the state here, or their unpark follows it.
        if (!mayGoOn()) {
            LockSupport.parkNanos(this, nanos);
        }
    }

    private boolean mayGoOn() {
        Load.State state = requireNonNull(load).state;
        return state == Load.State.READY || state == Load.State.ENDED;
    }

    /** Leaves nothing behind, wherever the miss had got to. */
    private void withdraw() {
        Load<K, V> joined = load;
        if (joined != null && !joined.hasEnded()) {
            table.lock.lock();
            try {
                table.loads.leave(this);
            } finally {
                table.lock.unlock();
            }
        }
        joined = load;
        if (joined != null && joined.result != null) {
            joined.result.release(); // The load ended first.
        }
        finish();
    }

    /** Ends a miss whose caller has used the value. */
    void finish() {
        if (unfinished) {
            unfinished = false;
            table.lock.lock();
            try {
                table.places.finish();
            } finally {
                table.lock.unlock();
            }
        }
    }

    @Override
    Line<Miss<K, V>> lineIn(Load<K, V> joined) {
        return joined.threads;
    }

    @Override
    void start(Load<K, V> ready) {
        if (thread != Thread.currentThread()) {
            LockSupport.unpark(thread);
        }
    }

    @Override
    void stopWaiting() {
        table.deadlocks.remove(this);
    }
}

package dev.quiesce.snapshot;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.engine.diagnosis.FailureHandler;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;
import dev.quiesce.support.base.Wait;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * A daemon thread that disposes of values for any number of {@link Storage}s, so that their readers never do.
 *
 * <p>It wakes for each value that its last holder lets go. At each interval it also scans for replaced values that are
 * cached by dead threads or, where a storage can take them, by idle ones. With an interval of zero it scans only when an update or
 * a push notifies it. It takes them in order, so a disposer that blocks holds up the rest. What a pushed
 * disposer throws is logged. Any thread may call any method.
 */
public final class ReclaimerThread implements AutoCloseable {
    static {
        Jars.requireOneVersion(); // First, since what follows may not link.
    }

    /** Writers pause above this many queued values: few, since snapshots tend to be large. */
    static final int MAX_BACKLOG = 256;

    /** A disposer that takes longer may be waiting for the paused writer, so writers then go on without it. */
    private static final Duration PATIENCE = Duration.ofMillis(100);

    private static final Duration DEFAULT_INTERVAL = Duration.ofMillis(10);
    private static final long CLOSED = Long.MIN_VALUE;
    private static final AtomicInteger SERIAL = new AtomicInteger();

    private final Queue<Runnable> queue = new ConcurrentLinkedQueue<>();

    /** The storages that have stale caches. */
    private final Set<Sweeps<?>> watched = ConcurrentHashMap.newKeySet();

    /** The CLOSED bit, and how many tasks are unfinished. One word, so that no task is accepted after the last. */
    private final AtomicLong state = new AtomicLong();

    private final long intervalNanos;
    private final long patienceNanos;
    private final FailureHandler failures;
    private final BooleanSupplier mayGoOn = this::mayGoOn;
    private final Thread thread;
    private volatile boolean started;
    private volatile boolean scanRequested;

    /** When a task last finished, or arrived at an empty queue. */
    private volatile long progressNanos = System.nanoTime();

    /** Starts a thread that scans every 10 ms, and waits until it runs. */
    public ReclaimerThread() {
        this(DEFAULT_INTERVAL, true);
    }

    /** Starts a thread that scans every 10 ms, and if asked waits until it runs. */
    public ReclaimerThread(boolean waitForStart) {
        this(DEFAULT_INTERVAL, waitForStart);
    }

    /**
     * Starts a thread that scans at {@code interval}, and waits until it runs.
     *
     * @throws IllegalArgumentException if the interval is negative
     */
    public ReclaimerThread(Duration interval) {
        this(interval, true);
    }

    /**
     * Starts a thread that scans at {@code interval}, and if asked waits until it runs.
     *
     * @throws IllegalArgumentException if the interval is negative
     */
    public ReclaimerThread(Duration interval, boolean waitForStart) {
        this(interval, waitForStart, PATIENCE);
    }

    ReclaimerThread(Duration interval, boolean waitForStart, Duration patience) {
        if (requireNonNull(interval, "interval").isNegative()) {
            throw new IllegalArgumentException("interval must be zero or more, but was " + interval);
        }
        String name = "quiesce-reclaimer-" + SERIAL.incrementAndGet();
        intervalNanos = Wait.nanos(interval);
        patienceNanos = Wait.nanos(patience);
        failures = new FailureHandler(name, null);
        thread = Threads.newDaemon(name, this::run);
        thread.start();
        if (waitForStart) {
            Wait.until(() -> started);
        }
    }

    /** Returns the id of the thread, as {@link Thread#getId} gives it. */
    public long threadId() {
        return Threads.id(thread);
    }

    /**
     * Closes {@code resource} on this thread, as {@link #push(Object, Disposer)} does.
     *
     * @throws IllegalStateException if this has been closed; the caller keeps the resource
     */
    public void push(AutoCloseable resource) {
        push(resource, AutoCloseable::close);
    }

    /**
     * Disposes of {@code object}, which no thread may still be using, on this thread and in the order pushed. Pauses if
     * the thread has fallen far behind, but for no more than 100 ms if it is stuck.
     *
     * @throws IllegalStateException if this has been closed; the caller keeps the object
     */
    public <T> void push(T object, Disposer<? super T> disposer) {
        requireNonNull(object, "Cannot push null");
        requireNonNull(disposer, "disposer");
        Headroom.require();
        if (!offer(() -> failures.dispose(object, disposer))) {
            throw new IllegalStateException(thread.getName() + " is closed; the caller keeps the object");
        }
        keepPace();
    }

    /**
     * Waits until all that is queued has been disposed, what disposers push meanwhile too, and the thread has ended.
     * Keeps the interrupt flag. From then on, a storage's values are disposed by their last holders.
     *
     * @throws IllegalStateException if called by a disposer on this thread
     */
    @Override
    public void close() {
        beginClose();
        Wait.until(() -> !thread.isAlive());
    }

    /**
     * Like {@link #close()}, but returns false if the time runs out first. The thread then finishes by itself.
     *
     * @throws IllegalStateException if called by a disposer on this thread
     * @throws InterruptedException if interrupted while waiting
     */
    public boolean close(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        beginClose();
        return Wait.until(() -> !thread.isAlive(), timeout);
    }

    private void beginClose() {
        if (Thread.currentThread() == thread) {
            throw new IllegalStateException("A disposer cannot close " + thread.getName()
                    + ", which would wait for itself; close it from another thread");
        }
        scanRequested = true;
        state.updateAndGet(seen -> seen | CLOSED);
        LockSupport.unpark(thread);
    }

    /** Queues a task that never throws, or returns false if this is closed. Never blocks: readers call it. */
    boolean offer(Runnable task) {
        boolean fromDisposer = Thread.currentThread() == thread;
        long before = state.getAndUpdate(seen -> seen >= 0 || fromDisposer ? seen + 1 : seen);
        if (before < 0 && !fromDisposer) {
            return false;
        }
        if (before == 0) {
            progressNanos = System.nanoTime();
        }
        try {
            queue.add(task);
        } catch (OutOfMemoryError failure) {
            state.decrementAndGet();
            LockSupport.unpark(thread);
            throw failure;
        }
        notifyThread();
        return true;
    }

    /** Has later scans look at a storage for as long as one of its caches is stale. Never throws. */
    void watch(Sweeps<?> storage) {
        try {
            if (state.get() >= 0) {
                watched.add(storage);
                notifyThread();
            }
            // Pairs with the end of run: either it finds what we added, or we see that it is closed.
            if (state.get() < 0) {
                storage.wake();
            }
        } catch (OutOfMemoryError failure) {
            storage.wake();
        }
    }

    /** Holds a writer back while the thread is far behind but moving, so that the backlog levels off. */
    void keepPace() {
        if (isFarBehind() && Thread.currentThread() != thread) {
            Wait.until(mayGoOn);
        }
    }

    private boolean mayGoOn() {
        return !isFarBehind() || System.nanoTime() - progressNanos > patienceNanos;
    }

    private boolean isFarBehind() {
        return (state.get() & ~CLOSED) > MAX_BACKLOG;
    }

    private void notifyThread() {
        if (intervalNanos == 0 && state.get() >= 0) {
            scanRequested = true;
        }
        LockSupport.unpark(thread);
    }

    private void run() {
        started = true;
        long lastScan = System.nanoTime();
        while (state.get() != CLOSED || scanRequested) {
            boolean periodic = intervalNanos > 0 && !watched.isEmpty();
            long untilScan = intervalNanos - (System.nanoTime() - lastScan);
            if (scanRequested || (periodic && untilScan <= 0)) {
                scanRequested = false;
                sweep();
                lastScan = System.nanoTime();
                runNext();
            } else if (!runNext()) {
                park(periodic, untilScan);
            }
        }
        watched.forEach(Sweeps::wake);
        watched.clear();
    }

    private void sweep() {
        try {
            for (Sweeps<?> storage : List.copyOf(watched)) {
                // Removed first: an update whose add found it still here has published what the sweep looks for.
                watched.remove(storage);
                sweep(storage);
            }
        } catch (RuntimeException | Error failure) {
            Log.errorQuietly("A sweep on thread {} failed", thread.getName(), failure);
        }
    }

    private void sweep(Sweeps<?> storage) {
        try {
            if (storage.sweep()) {
                watched.add(storage);
            }
        } catch (RuntimeException | Error failure) {
            storage.wake();
            throw failure;
        }
    }

    private boolean runNext() {
        Runnable task = queue.poll();
        if (task == null) {
            return false;
        }
        task.run();
        Thread.interrupted(); // An interrupt that one disposer leaves behind must not fail the next.
        progressNanos = System.nanoTime();
        state.decrementAndGet();
        return true;
    }

    private void park(boolean timed, long nanos) {
        if (timed) {
            LockSupport.parkNanos(this, nanos);
        } else {
            LockSupport.park(this);
        }
        Thread.interrupted(); // Only close ends this thread, and a flag left set would keep it from parking.
    }
}

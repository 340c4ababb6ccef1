package dev.quiesce.gc.support.world;

import dev.quiesce.engine.base.Threads;
import dev.quiesce.engine.base.Wait;
import dev.quiesce.engine.diagnosis.Log;
import dev.quiesce.gc.support.memory.Arena;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.LongUnaryOperator;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A heap's contexts and roots, its lock, and the protocol that stops them.
 *
 * <p>A context is <em>running</em> while it may hold bare references. It starts and stops running only under the lock,
 * and cannot start while there is a stopper. The stopper lets go of the lock while it waits for the others, so running
 * contexts can always take it, and then holds it for the whole pause. The lock thus orders all that a context did
 * before a pause, and all that the collector did before the context's next step.
 */
public final class World {
    /** As for a stalled reader: far beyond any scheduling delay. */
    private static final long STALL_SECONDS = 10;

    private static final String STALL_WARNING = "Thread {} has held up a heap for " + STALL_SECONDS
            + " s; call safepoint() in long loops, and offline() before blocking. It is now:{}";

    /** Fair, so that contexts woken after one pause get going before the next begins. */
    private final ReentrantLock lock = new ReentrantLock(true);

    private final Condition resumed = lock.newCondition();
    private final Map<Thread, Mutator> contexts = new LinkedHashMap<>();
    private final Set<AtomicLong> sharedRoots = new LinkedHashSet<>();

    /** Written under the lock. Safepoints poll it without, and take the lock if they see a thread. */
    private volatile @Nullable Thread stopper;

    /** Written under the lock, and read without it only to choose a message. */
    private volatile boolean closed;

    public boolean stopRequested() {
        return stopper != null;
    }

    public boolean isClosed() {
        return closed;
    }

    public void runLocked(Runnable action) {
        lock.lock();
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }

    public <T extends @Nullable Object> T callLocked(Supplier<T> action) {
        lock.lock();
        try {
            return action.get();
        } finally {
            lock.unlock();
        }
    }

    public void addRoot(AtomicLong root) {
        runLocked(() -> sharedRoots.add(root));
    }

    public void removeRoot(AtomicLong root) {
        runLocked(() -> sharedRoots.remove(root));
    }

    // The rest needs the lock.

    public Collection<Mutator> contexts() {
        return contexts.values();
    }

    public @Nullable Mutator currentContext() {
        return contexts.get(Thread.currentThread());
    }

    public void add(Mutator context) {
        if (currentContext() != null) {
            throw new IllegalStateException("Thread " + Threads.describe(context.thread)
                    + " already has a context on this heap, and a second would wait for it for ever; share the first");
        }
        enter(context);
        contexts.put(context.thread, context);
    }

    public void remove(Mutator context) {
        contexts.remove(context.thread);
    }

    /** Waits out any pause and sets the context running, or throws if the heap is closed. */
    public void enter(Mutator context) {
        awaitResume();
        if (closed) {
            throw Arena.closedError();
        }
        context.running = true;
    }

    public void leave(Mutator context) {
        context.running = false; // Pairs with the poll in awaitStopped.
        LockSupport.unpark(stopper);
    }

    /** Lets a pause that has been requested take place. */
    public void yieldToStopper(Mutator context) {
        if (stopRequested()) {
            leave(context);
            enter(context);
        }
    }

    public void awaitResume() {
        while (stopRequested()) {
            resumed.awaitUninterruptibly();
        }
    }

    /** Runs {@code action} while no other context runs. The caller holds the lock once, and there is no stopper. */
    public void whileStopped(Runnable action) {
        stopper = Thread.currentThread();
        try {
            awaitOthers();
            action.run();
        } finally {
            stopper = null;
            resumed.signalAll();
        }
    }

    /** Returns the contexts whose threads have ended. All that those did happens-before this. */
    public List<Mutator> abandoned() {
        List<Mutator> abandoned = new ArrayList<>();
        for (Mutator context : contexts.values()) {
            if (!context.thread.isAlive()) {
                abandoned.add(context);
            }
        }
        return abandoned;
    }

    /** Replaces the reference in every root, during a pause. */
    public void replaceRoots(LongUnaryOperator update) {
        for (Mutator context : contexts.values()) {
            context.roots.replaceAll(update);
        }
        for (AtomicLong root : sharedRoots) {
            root.set(update.applyAsLong(root.get()));
        }
    }

    /** Turns every context away for good, during a pause. */
    public void close() {
        closed = true;
        contexts.clear();
        sharedRoots.clear();
    }

    private void awaitOthers() {
        List<Mutator> others = new ArrayList<>();
        for (Mutator context : contexts.values()) {
            if (context.running && !context.isCurrent()) {
                others.add(context);
            }
        }
        if (!others.isEmpty()) {
            lock.unlock();
            try {
                others.forEach(World::awaitStopped);
            } finally {
                lock.lock();
            }
        }
    }

    private static void awaitStopped(Mutator context) {
        BooleanSupplier stopped = () -> !context.running || !context.thread.isAlive();
        long start = System.nanoTime();
        Wait.until(() ->
                stopped.getAsBoolean() || TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start) >= STALL_SECONDS);
        if (!stopped.getAsBoolean()) {
            Log.warnQuietly(STALL_WARNING, Threads.describe(context.thread), Threads.stackOf(context.thread));
            Wait.until(stopped);
        }
    }
}

package dev.quiesce.gc.support.world;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;
import dev.quiesce.support.base.Wait;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A heap's contexts and roots, and the protocol that stops them. Its monitor is the heap's lock: unlike a call to
 * {@code unlock}, leaving a monitor cannot overflow the stack.
 *
 * <p>A context is <em>running</em> while it may hold bare references. It starts running only under the lock, and not
 * while there is a stopper. The stopper waits for the others without the lock, so running contexts can always take it,
 * and then holds it for the whole pause. What a context did before a pause is ordered by its store to {@code running},
 * and what the collector did is ordered before the context's next step by the lock.
 *
 * <p>Threads that find a stopper queue up, and go on in order, or one that collects in a loop could keep them waiting for
 * ever. Nobody waits inside the monitor, where before JDK 24 a virtual thread would keep its carrier from the stopper.
 */
public final class World {
    /** Work for which the world may have to stop. Both methods are called under the lock. */
    public interface Pause {
        /** Called when there is no stopper, with the others still running. */
        boolean isNeeded();

        /** Called while no other context runs. */
        void run();
    }

    /** As for a stalled reader: far beyond any scheduling delay. */
    private static final long STALL_SECONDS = 10;

    private static final String STALL_WARNING = "Thread {} has held up a heap for " + STALL_SECONDS
            + " s; call safepoint() in long loops, and offline() before blocking. It is now:{}";

    /** Waiters look again this often, in case the thread that was to wake one ran out of stack. */
    private static final long RECHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    /** Beyond this many, each looks less often. Otherwise a long queue would take all the processors to do so. */
    private static final int EAGER_WAITERS = 32;

    public final Contexts contexts = new Contexts();

    private final Map<Thread, Mutator> byThread = new HashMap<>();
    private final Queue<Thread> waiting = new ArrayDeque<>();
    private final Cell sharedRoots = Cell.ring();
    private final BooleanSupplier stoppedOrStalled = this::isStoppedOrStalled;

    /** Written under the lock. Safepoints poll it without, and take the lock if they see a thread. */
    private volatile @Nullable Thread stopper;

    /** Written under the lock, and read without it only to choose a message. */
    private volatile boolean closed;

    // The context that the stopper is waiting for, and since when. They are fields so that waiting makes no garbage.
    private @Nullable Mutator awaited;
    private long awaitedSince;

    /** The index at which the stopper found that context. */
    private int searchedTo;

    public boolean stopRequested() {
        return stopper != null;
    }

    public boolean isClosed() {
        return closed;
    }

    public synchronized void addRoot(Cell root) {
        root.moveTo(sharedRoots);
    }

    public synchronized void removeRoot(Cell root) {
        root.unlink();
    }

    public synchronized @Nullable Mutator currentContext() {
        return byThread.get(Thread.currentThread());
    }

    /** Adds a context of the calling thread, and sets it running. If this throws, it holds up nobody. */
    public void add(Mutator context) {
        Headroom.require();
        synchronized (this) {
            if (currentContext() != null) {
                throw new IllegalStateException("Thread " + Threads.describe(context.thread) + " already has a context"
                        + " on this heap, and a second would wait for it for ever; share the first");
            }
            contexts.add(context);
        }
        try {
            synchronized (this) {
                byThread.put(context.thread, context);
            }
            enter(context);
        } finally {
            if (!context.running) {
                remove(context);
            }
        }
    }

    /** Waits out any pause and sets the context running, or throws if the heap is closed. */
    public void enter(Mutator context) {
        Headroom.require(); // The list of contexts must not be left half changed.
        takeTurn(context, null);
    }

    public void leave(Mutator context) {
        context.running = false; // Pairs with the poll in isStopped.
        LockSupport.unpark(stopper); // Either we see the stopper here, or it sees that store.
    }

    /**
     * Lets any other thread's pause take place, and then makes this one if it is still needed. Whatever is thrown, the
     * world goes on afterwards.
     *
     * @param own the caller's context, if it is running
     */
    public void pauseFor(@Nullable Mutator own, Pause pause) {
        Thread current = Thread.currentThread();
        try {
            if (!takeTurn(own, pause)) {
                return;
            }
            for (Mutator other = runningBefore(Integer.MAX_VALUE); other != null; other = runningBefore(searchedTo)) {
                awaitStopped(other);
            }
            synchronized (this) {
                pause.run();
            }
        } finally {
            if (stopper == current) {
                synchronized (this) {
                    stopper = null;
                    LockSupport.unpark(waiting.peek());
                }
            }
        }
    }

    // The rest needs the lock.

    /** Forgets a context. */
    public synchronized void remove(Mutator context) {
        contexts.remove(context);
        byThread.remove(context.thread);
    }

    /** Replaces the reference in every root that is not weak, during a pause. */
    public void replaceRoots(LongUnaryOperator update) {
        replaceRoots(contexts.count(), update);
    }

    /** As {@link #replaceRoots}, but may pass by roots that refer to old objects. */
    public void replaceYoungRoots(LongUnaryOperator update) {
        replaceRoots(contexts.recentCount(), update);
    }

    private void replaceRoots(int contextCount, LongUnaryOperator update) {
        for (int index = 0; index < contextCount; index++) {
            contexts.get(index).roots.replaceAll(update);
        }
        replaceAll(sharedRoots, update);
    }

    /** Turns every context away for good, during a pause. */
    public void close() {
        closed = true;
        contexts.clear();
        byThread.clear();
    }

    static void replaceAll(Cell ring, LongUnaryOperator update) {
        for (Cell cell = ring.next; cell != ring; cell = cell.next) {
            long before = cell.reference;
            long after = update.applyAsLong(before);
            if (after != before) {
                cell.reference = after;
            }
        }
    }

    /** Needs no stopper. Sets the context running, and returns whether the caller has become the stopper. */
    private boolean proceed(@Nullable Mutator own, @Nullable Pause pause) {
        if (own != null && !own.running) {
            if (closed) {
                throw Arena.closedError();
            }
            contexts.markRecent(own);
            own.running = true;
        }
        if (pause == null || !pause.isNeeded()) {
            return false;
        }
        stopper = Thread.currentThread();
        return true;
    }

    // The rest is called without the lock.

    /** Waits for its turn, keeping the interrupt flag, and then does as {@link #proceed} does. */
    private boolean takeTurn(@Nullable Mutator own, @Nullable Pause pause) {
        Thread current = Thread.currentThread();
        synchronized (this) {
            if (stopper == null && (pause == null || waiting.isEmpty())) {
                return proceed(own, pause);
            }
            Headroom.require(); // A thread that could not leave the queue would block it.
            waiting.add(current);
        }
        boolean interrupted = false;
        try {
            if (own != null) {
                leave(own);
            }
            while (true) {
                long recheckNanos;
                synchronized (this) {
                    if (stopper == null && waiting.peek() == current) {
                        return proceed(own, pause);
                    }
                    LockSupport.unpark(stopper == null ? waiting.peek() : null);
                    recheckNanos = RECHECK_NANOS * (1 + waiting.size() / EAGER_WAITERS);
                }
                LockSupport.parkNanos(this, recheckNanos);
                interrupted |= Thread.interrupted();
            }
        } finally {
            synchronized (this) {
                waiting.remove(current);
                LockSupport.unpark(stopper == null ? waiting.peek() : null);
            }
            if (interrupted) {
                current.interrupt();
            }
        }
    }

    /**
     * Searches downwards, so that the stopper passes each context once. One that it has passed cannot start running, and a
     * removal moves others only to lower indexes.
     */
    private synchronized @Nullable Mutator runningBefore(int end) {
        for (searchedTo = Math.min(end, contexts.recentCount()) - 1; searchedTo >= 0; searchedTo--) {
            Mutator context = contexts.get(searchedTo);
            if (!context.isCurrent() && !isStopped(context)) {
                return context;
            }
        }
        return null;
    }

    private void awaitStopped(Mutator context) {
        awaited = context;
        awaitedSince = System.nanoTime();
        Wait.until(stoppedOrStalled);
        awaited = null;
        if (!isStopped(context)) {
            Log.warnQuietly(STALL_WARNING, Threads.describe(context.thread), Threads.stackOf(context.thread));
            Wait.until(() -> isStopped(context));
        }
    }

    private boolean isStoppedOrStalled() {
        return awaited == null
                || isStopped(awaited)
                || TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - awaitedSince) >= STALL_SECONDS;
    }

    /** All that a thread did happens-before another finds that it has ended. */
    private static boolean isStopped(Mutator context) {
        return !context.running || !context.thread.isAlive();
    }
}

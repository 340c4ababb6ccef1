package dev.quiesce.support.background;

import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;
import dev.quiesce.support.base.Wait;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The one background service. A timer thread, which runs no code of the user's and so cannot block, hands the chores
 * that are due to {@link Workers}. All its threads are daemons that start on demand and end when idle, so it pins nothing.
 *
 * <p>Its monitor guards all its state and the workers'. Unlike a {@code Lock}, a monitor needs no memory and is released
 * whatever is thrown. It is never held across a step or the start of a thread.
 */
final class Service {
    /** A tenth of the promised delay, which leaves room for a second grace period and a busy machine. */
    static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    /** Over a century, and still safe to add to a reading of the clock. */
    static final long LONGEST_DELAY_NANOS = Long.MAX_VALUE / 2;

    /** The longest that a chore rests after a slow step. */
    private static final long LONGEST_REST_NANOS = 5 * TICK_NANOS;

    static final Service SHARED = new Service();

    /** Lingering spares a steady trickle of work new threads each time. */
    private static final long LINGER_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

    private final Workers workers = new Workers(this);

    /** The chores that are wanted or running. */
    private final Set<Chore> agenda = new LinkedHashSet<>();

    /** Those that are due, in the order in which they became so. */
    private final Set<Chore> due = new LinkedHashSet<>();

    /** Linked ahead of time: the first call to need a timer may come at the very end of the stack. */
    private final Runnable keepTime = this::keepTime;

    private @Nullable Thread timer;
    private long busyAt;

    /** Whether the timer has paused for longer than a tick, and so must be woken if the agenda changes. */
    private boolean dozing;

    private volatile boolean reportedFailure;

    /** Returns false, and never throws, if the JVM is out of threads or memory. The next call then tries again. */
    boolean schedule(Chore chore, long delayNanos, boolean eager) {
        try {
            Thread unstarted = enlist(chore, delayNanos, eager);
            if (unstarted != null) {
                start(unstarted);
            }
            return workers.canStart();
        } catch (Throwable failure) {
            reportFailure(failure);
            return false;
        }
    }

    /** Returns a timer for the caller to start, if there was none. */
    private synchronized @Nullable Thread enlist(Chore chore, long delayNanos, boolean eager) {
        if (chore.cancelled) {
            return null;
        }
        agenda.add(chore);
        Thread unstarted = timer == null ? Threads.newDaemon("quiesce-timer", keepTime) : null;
        boolean goesStraightOn = eager && chore.runner != null && chore.runner.isCurrentThread();
        want(chore, goesStraightOn ? 0 : delayNanos);
        if (unstarted != null) {
            timer = unstarted;
        } else if (delayNanos == 0 || dozing) {
            dozing = false;
            LockSupport.unpark(timer);
        }
        return unstarted;
    }

    private static void want(Chore chore, long delayNanos) {
        long dueAt = System.nanoTime() + delayNanos;
        if (!chore.wanted || dueAt - chore.dueAt < 0) {
            chore.dueAt = dueAt;
        }
        chore.wanted = true;
        if (delayNanos <= Math.max(chore.periodNanos, LONGEST_REST_NANOS)) { // A distant step will not do for a wake.
            chore.coming = true;
        }
    }

    private void start(Thread unstarted) {
        try {
            unstarted.start();
        } catch (Throwable failure) {
            synchronized (this) {
                timer = null;
                for (Chore chore : agenda) {
                    chore.coming = false;
                }
            }
            throw failure;
        }
    }

    /** Never throws. It is silent where there is no room to start a logger, whose classes that would break for good. */
    private void reportFailure(Throwable failure) {
        try {
            if (!reportedFailure && Headroom.fitsDisposers()) {
                reportedFailure = true;
                Log.errorQuietly("Could not start thread {}; reclamation waits until one can be", "quiesce-*", failure);
            }
        } catch (VirtualMachineError ignored) {
            // Even the first use of a string constant takes memory.
        }
    }

    synchronized void cancel(Chore chore) {
        chore.cancelled = true;
        chore.wanted = false;
        due.remove(chore);
        if (chore.runner == null) {
            agenda.remove(chore);
        }
        if (dozing) {
            LockSupport.unpark(timer);
        }
    }

    void dismissIfIdle(long nanos) {
        List<Thread> threads;
        synchronized (this) {
            threads = workers.threads();
            if (timer == null || threads.contains(Thread.currentThread())) {
                return;
            }
            threads.add(timer);
        }
        Wait.atMost(nanos, () -> !tryDismiss() || threads.stream().noneMatch(Thread::isAlive));
    }

    private synchronized boolean tryDismiss() {
        for (Chore chore : agenda) {
            if (!chore.cancelled) {
                return false;
            }
        }
        busyAt = System.nanoTime() - LINGER_NANOS;
        LockSupport.unpark(timer);
        return workers.blocked() == 0;
    }

    /** Nothing may end this but {@link #tick}, since no other timer would be started. So every call is inside the try. */
    private void keepTime() {
        for (long pauseNanos = 0; pauseNanos >= 0; ) {
            try {
                Thread.interrupted(); // It would turn parking into spinning.
                LockSupport.parkNanos(this, pauseNanos);
                pauseNanos = tick();
                if (pauseNanos >= 0) {
                    workers.startHired();
                }
            } catch (Throwable outOfMemory) {
                reportFailure(outOfMemory);
                pauseNanos = TICK_NANOS;
            }
        }
    }

    /** Hands out what is due. Returns how long to pause, or -1 if the timer is to end. */
    private synchronized long tick() {
        long now = System.nanoTime();
        workers.tick(now);
        if (!agenda.isEmpty() || workers.stepping() != 0) { // A step that another overtook may yet ask to be repeated.
            busyAt = now;
        } else if (now - busyAt >= LINGER_NANOS) {
            timer = null;
            notifyAll();
            return -1;
        }
        // With nothing under way and nothing to linger for, there is no need to tick before the next chore is due.
        long pauseNanos = agenda.isEmpty() || workers.stepping() != 0 ? TICK_NANOS : LONGEST_DELAY_NANOS;
        for (Chore chore : agenda) {
            if (chore.runner != null) {
                if (!chore.cancelled && chore.runner.isBlocked()) {
                    due.add(chore);
                }
            } else if (chore.dueAt - now <= 0) {
                due.add(chore);
            } else {
                pauseNanos = Math.min(pauseNanos, chore.dueAt - now);
            }
        }
        if (!due.isEmpty()) {
            workers.staff(due.size());
            pauseNanos = Math.min(pauseNanos, TICK_NANOS);
        }
        dozing = pauseNanos > TICK_NANOS;
        // Chores that fall due close together share a tick, or thousands of them would keep the timer running.
        return Math.max(pauseNanos, TICK_NANOS / 4);
    }

    /** Returns a chore for the worker to step, or null if none is due. Needs the monitor. */
    @Nullable
    Chore begin(Workers.Worker worker) {
        if (due.isEmpty()) {
            return null;
        }
        Chore chore = due.iterator().next();
        due.remove(chore);
        chore.runner = worker;
        chore.wanted = false;
        chore.coming = false; // Pairs with Chore.wake.
        return chore;
    }

    /** Notes the end of a step. Needs the monitor. */
    void end(Chore chore, Workers.Worker worker, boolean again, long stepNanos) {
        if (again && !chore.cancelled) {
            agenda.add(chore);
            // A scan of very many readers may take longer than a tick; it then gets at most half of a core.
            want(chore, Math.max(chore.periodNanos, Math.min(stepNanos, LONGEST_REST_NANOS)));
        }
        if (chore.runner == worker) {
            chore.runner = null;
            if (chore.wanted && chore.dueAt - System.nanoTime() <= 0) {
                due.add(chore);
            } else if (!chore.wanted && !due.contains(chore)) {
                agenda.remove(chore);
            }
        }
    }

    /** Returns whether idle workers should stay. Needs the monitor. */
    boolean isOpen() {
        return timer != null;
    }
}

package dev.quiesce.engine.background;

import dev.quiesce.engine.base.Threads;
import dev.quiesce.engine.diagnosis.Log;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The threads that step chores, and so run disposers. There are at most three, until some block. Each that is blocked is
 * then replaced twice over, so that a long row of disposers that hang is passed in a few rounds.
 *
 * <p>A {@code ThreadPoolExecutor} would need permissions to be shut down, and could not tell blocked from busy.
 */
public final class Workers {
    /** A step or a disposer that has not moved for this long counts as blocked: a tenth of the promised second. */
    public static final long BLOCKED_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    /** With the timer, four threads. */
    private static final int USUAL = 3;

    /** Past this, more threads would only pile up behind whatever the others are waiting for. */
    private static final int CAP = 64;

    private final Service service;

    // Guarded by the service's monitor.
    private final List<Worker> workers = new ArrayList<>();
    private int lastNumber;

    // For the timer.
    private int hired;
    private boolean atCap;
    private boolean warnedOfCap;

    private volatile boolean startFails;

    Workers(Service service) {
        this.service = service;
    }

    /** Finds workers for so many chores. Needs the monitor; the timer must then call {@link #startHired} without it. */
    void staff(int chores, long now) {
        int idle = 0;
        int blocked = 0;
        for (Worker worker : workers) {
            idle += worker.stepping ? 0 : 1;
            blocked += worker.isBlocked(now) ? 1 : 0;
        }
        hired = Math.min(chores - idle, Math.min(CAP, USUAL + 2 * blocked) - workers.size());
        atCap = blocked == CAP;
        service.notifyAll();
    }

    void startHired() {
        for (; hired > 0; hired--) {
            Worker worker = hire();
            try {
                worker.thread.start();
                startFails = false;
            } catch (Throwable outOfThreads) {
                startFails = true;
                leave(worker);
                throw outOfThreads;
            }
        }
        if (atCap && !warnedOfCap) {
            Log.warnQuietly(
                    "All {} background threads are blocked, so disposal now waits for one of them, or for a call"
                            + " that reclaims. Look in a thread dump for the disposers that hang",
                    CAP);
        }
        warnedOfCap = atCap;
    }

    /** Returns false if the last attempt to start a worker failed. */
    boolean canStart() {
        return !startFails;
    }

    /** Needs the monitor. */
    List<Thread> threads() {
        List<Thread> threads = new ArrayList<>();
        workers.forEach(worker -> threads.add(worker.thread));
        return threads;
    }

    private Worker hire() {
        synchronized (service) {
            Worker worker = new Worker(++lastNumber);
            workers.add(worker);
            return worker;
        }
    }

    private void leave(Worker worker) {
        synchronized (service) {
            workers.remove(worker);
        }
    }

    /** Returns whether more workers are idle than are ever usually needed. Needs the monitor. */
    private boolean isOverstaffed() {
        return workers.stream().filter(worker -> !worker.stepping).count() > USUAL;
    }

    final class Worker {
        private final Thread thread;

        // Guarded by the service's monitor.
        private boolean stepping;
        private long since;

        private Worker(int number) {
            thread = Threads.newDaemon("quiesce-worker-" + number, this::run);
        }

        boolean isCurrentThread() {
            return thread == Thread.currentThread();
        }

        boolean isBlocked(long now) {
            return stepping && now - since >= BLOCKED_NANOS;
        }

        private void run() {
            while (true) {
                try {
                    if (!stepNext()) {
                        return;
                    }
                } catch (InterruptedException | OutOfMemoryError passing) {
                    LockSupport.parkNanos(Service.TICK_NANOS); // The chore is still on the agenda.
                }
            }
        }

        private boolean stepNext() throws InterruptedException {
            Chore chore = awaitChore();
            if (chore == null) {
                return false;
            }
            boolean again = true;
            try {
                again = chore.step.getAsBoolean();
            } catch (Throwable failure) {
                Log.errorQuietly("A background step of {} failed, and will be tried again", chore.owner, failure);
            }
            Thread.interrupted(); // What one disposer leaves behind must not fail the next.
            synchronized (service) {
                stepping = false;
                service.end(chore, this, again, System.nanoTime() - since);
            }
            return true;
        }

        private @Nullable Chore awaitChore() throws InterruptedException {
            synchronized (service) {
                while (true) {
                    Chore chore = service.begin(this);
                    if (chore != null) {
                        stepping = true;
                        since = System.nanoTime();
                        return chore;
                    }
                    if (!service.isOpen() || (workers.size() > USUAL && isOverstaffed())) {
                        workers.remove(this);
                        return null;
                    }
                    service.wait();
                }
            }
        }
    }
}

package dev.quiesce.support.background;

import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;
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
    private long tickedAt;

    /** The time that the timer has seen pass. A pause of the whole JVM hardly counts, and so makes nobody look blocked. */
    private long clock;

    // For the timer.
    private int hired;
    private @Nullable Thread blockedAtCap;
    private boolean warnedOfCap;

    private volatile boolean startFails;

    Workers(Service service) {
        this.service = service;
    }

    /** Needs the monitor. */
    void tick(long now) {
        clock += Math.max(0, Math.min(now - tickedAt, 3 * Service.TICK_NANOS));
        tickedAt = now;
    }

    /** Finds workers for so many chores. Needs the monitor; the timer must then call {@link #startHired} without it. */
    void staff(int chores) {
        int blocked = blocked();
        hired = Math.min(chores + stepping(), Math.min(CAP, USUAL + 2 * blocked)) - workers.size();
        blockedAtCap = blocked == CAP ? workers.get(0).thread : null;
        service.notifyAll();
    }

    /** Needs the monitor, and no memory. */
    int stepping() {
        return steppingFor(0);
    }

    /** Needs the monitor, and no memory. */
    int blocked() {
        return steppingFor(BLOCKED_NANOS);
    }

    private int steppingFor(long nanos) {
        int count = 0;
        for (int index = 0; index < workers.size(); index++) {
            count += workers.get(index).hasSteppedFor(nanos) ? 1 : 0;
        }
        return count;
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
        Thread example = blockedAtCap;
        if (example != null && !warnedOfCap) {
            Log.warnQuietly(
                    "All {} background threads are blocked, so disposal now waits for one of them, or for a call"
                            + " that reclaims. A thread dump shows them all; this is {}{}",
                    CAP,
                    example.getName(),
                    Threads.stackOf(example));
        }
        warnedOfCap = example != null;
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

        boolean isBlocked() {
            return hasSteppedFor(BLOCKED_NANOS);
        }

        private boolean hasSteppedFor(long nanos) {
            return stepping && clock - since >= nanos;
        }

        private void run() {
            for (long pauseNanos = 0; pauseNanos >= 0; ) {
                try {
                    LockSupport.parkNanos(pauseNanos);
                    pauseNanos = stepNext() ? 0 : -1;
                } catch (InterruptedException | VirtualMachineError passing) {
                    pauseNanos = Service.TICK_NANOS; // The chore is still on the agenda.
                }
            }
        }

        private boolean stepNext() throws InterruptedException {
            Chore chore = awaitChore();
            if (chore == null) {
                return false;
            }
            long start = System.nanoTime();
            boolean again = true;
            try {
                again = chore.step.getAsBoolean();
            } catch (Throwable failure) {
                Log.errorQuietly("A background step of {} failed, and will be tried again", chore.owner, failure);
            } finally {
                Thread.interrupted(); // What one disposer leaves behind must not fail the next.
                synchronized (service) {
                    stepping = false;
                    service.end(chore, this, again, System.nanoTime() - start);
                }
            }
            return true;
        }

        private @Nullable Chore awaitChore() throws InterruptedException {
            synchronized (service) {
                while (true) {
                    Chore chore = service.begin(this);
                    if (chore != null) {
                        stepping = true;
                        since = clock;
                        return chore;
                    }
                    if (!service.isOpen() || workers.size() - stepping() > USUAL) {
                        workers.remove(this);
                        return null;
                    }
                    service.wait();
                }
            }
        }
    }
}

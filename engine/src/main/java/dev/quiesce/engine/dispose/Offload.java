package dev.quiesce.engine.dispose;

import dev.quiesce.support.background.Workers;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * Asks a user's executor to run disposers, without trusting it to. The entries stay in the domain, and the task merely
 * comes for whatever is there. So a task that is rejected, discarded or run twice loses nothing.
 */
public final class Offload {
    /** A task that has not started by then may have been discarded, so it is sent again. */
    private static final long RESEND_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    /** Each resend waits twice as long up to this, so that a stuck executor's queue does not fill with them. */
    private static final long LONGEST_RESEND_NANOS = TimeUnit.SECONDS.toNanos(5);

    /** How long an executor whose disposer blocks has to find another thread: under half of the promised second. */
    private static final long PATIENCE_NANOS = 4 * Workers.BLOCKED_NANOS;

    /** When a blocked disposer was last seen on each executor, which domains may share. Guarded by itself. */
    private static final Map<Executor, Long> BLOCKED_AT = new WeakHashMap<>();

    private final Executor executor;
    private final Runnable task;

    // Guarded by this. The patience is 0 when no task is outstanding.
    private long firstSentAt;
    private long sentAt;
    private long patience;

    public Offload(Executor executor, Runnable work) {
        this.executor = executor;
        this.task = () -> {
            started();
            work.run();
        };
    }

    /** Sends so many tasks, unless one is outstanding. Runs them here if the executor will not, so hold no lock. */
    public void send(int tasks) {
        if (tasks > 0 && claimSend()) {
            for (int sent = 0; sent < tasks; sent++) {
                if (!tryExecute()) {
                    task.run();
                }
            }
        }
    }

    /** Notes that a disposer has not moved for so long. */
    public void noteBlocked(long nanos) {
        if (nanos >= PATIENCE_NANOS) {
            synchronized (BLOCKED_AT) {
                BLOCKED_AT.put(executor, System.nanoTime());
            }
        }
    }

    /** Returns whether our task is overdue while a disposer of any domain blocks the executor. Merely busy is not stuck. */
    public boolean isStuck() {
        if (!isOverdue()) {
            return false;
        }
        synchronized (BLOCKED_AT) {
            Long blockedAt = BLOCKED_AT.get(executor);
            return blockedAt != null && System.nanoTime() - blockedAt < Workers.BLOCKED_NANOS;
        }
    }

    private synchronized boolean isOverdue() {
        return patience != 0 && System.nanoTime() - firstSentAt >= PATIENCE_NANOS;
    }

    private synchronized boolean claimSend() {
        long now = System.nanoTime();
        if (patience == 0) {
            firstSentAt = now;
        } else if (now - sentAt < patience) {
            return false;
        }
        sentAt = now;
        patience = patience == 0 ? RESEND_NANOS : Math.min(2 * patience, LONGEST_RESEND_NANOS);
        return true;
    }

    private synchronized void started() {
        patience = 0; // Before the task looks for work: a sender that this stopped had already put its own in place.
    }

    private boolean tryExecute() {
        try {
            // A pool that discards in silence gives no other sign of having stopped.
            if (executor instanceof ExecutorService service && service.isShutdown()) {
                return false;
            }
            executor.execute(task);
            return true;
        } catch (RuntimeException | Error rejected) {
            return false;
        }
    }
}

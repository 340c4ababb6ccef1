package dev.quiesce.engine.dispose;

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

    /** Returns whether a task has been outstanding for so long. */
    public synchronized boolean isOverdue(long nanos) {
        return patience != 0 && System.nanoTime() - firstSentAt >= nanos;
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

package dev.quiesce.testing.provider;

import dev.quiesce.support.base.Log;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs disposers on the calling thread, one after another, so that a chain of any length needs no stack. */
final class Disposals {
    /** Set only while the thread is disposing: what it has yet to dispose of. */
    @SuppressWarnings("ThreadLocalUsage") // One for each domain, since a disposer may wait on another domain.
    private final ThreadLocal<@Nullable Queue<Retirement>> queued = new ThreadLocal<>();

    private final String name;
    private final Ledger ledger;
    private final @Nullable Consumer<Throwable> failureHandler;

    Disposals(String name, Ledger ledger, @Nullable Consumer<Throwable> failureHandler) {
        this.name = name;
        this.ledger = ledger;
        this.failureHandler = failureHandler;
    }

    boolean isInsideDisposer() {
        return queued.get() != null;
    }

    /** Disposes of these now or, inside a disposer, as soon as that returns. */
    void run(List<Retirement> safe) {
        if (safe.isEmpty()) {
            return;
        }
        Queue<Retirement> queue = queued.get();
        if (queue != null) {
            queue.addAll(safe);
            return;
        }
        queue = new ArrayDeque<>(safe);
        queued.set(queue);
        boolean interrupted = false;
        try {
            while (!queue.isEmpty()) {
                interrupted |= Thread.interrupted();
                interrupted |= dispose(queue.remove()) instanceof InterruptedException;
            }
        } finally {
            queued.remove();
            if (interrupted) {
                Thread.currentThread().interrupt(); // Not sooner, or it could fail a disposer's I/O.
            }
        }
    }

    /** Returns what the disposer threw, if anything. */
    private @Nullable Throwable dispose(Retirement retirement) {
        Throwable failure = null;
        ledger.beginDisposal(retirement);
        try {
            retirement.disposal.close();
        } catch (Throwable thrown) {
            failure = thrown;
            report(thrown);
        } finally {
            ledger.endDisposal(retirement, failure != null);
            retirement.disposed.complete(null);
        }
        return failure;
    }

    private void report(Throwable failure) {
        if (failureHandler != null) {
            try {
                failureHandler.accept(failure);
                return;
            } catch (Throwable handlerFailure) {
                Log.errorQuietly("The failure handler of {} failed", name, handlerFailure);
            }
        }
        Log.errorQuietly("A disposer of {} failed", name, failure);
    }
}

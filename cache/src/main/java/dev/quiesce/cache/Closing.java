package dev.quiesce.cache;

import dev.quiesce.ReclamationDomain;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.slf4j.LoggerFactory;

/** One call of a cache's {@code close}, which waits for the values to be disposed. */
final class Closing {
    /** After this many of the cache's stalls, which is 10 s, a close says what it is waiting for. */
    private static final int STALLS_TO_WARN = 100;

    private static final int MOST_KEYS_NAMED = 10;

    private final Table<?, ?> table;
    private final Qsbr qsbr;
    private final Waiter waiter;
    private final CompletableFuture<Void> disposed;
    private boolean warned;

    /** Closes the table, unless the caller would then wait for itself. */
    private Closing(ReclamationDomain domain, Table<?, ?> table, Qsbr qsbr, Duration timeout) {
        Headroom.require();
        this.table = table;
        this.qsbr = qsbr;
        this.waiter = new Waiter(timeout);
        if (table.ownLoads() > 0 || Waiter.isConfined(domain)) {
            throw new IllegalStateException("close was called inside this thread's own read, guard, loader or disposer,"
                    + " and would wait for itself; use closeAsync there");
        }
        this.disposed = table.close();
    }

    static void close(ReclamationDomain domain, Table<?, ?> table, Qsbr qsbr) {
        Closing closing = new Closing(domain, table, qsbr, ChronoUnit.FOREVER.getDuration());
        boolean interrupted = Thread.interrupted(); // Or it could fail a disposer's I/O.
        try {
            for (boolean done = false; !done; ) {
                try {
                    done = closing.await();
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    static boolean close(ReclamationDomain domain, Table<?, ?> table, Qsbr qsbr, Duration timeout)
            throws InterruptedException {
        Closing closing = new Closing(domain, table, qsbr, timeout);
        if (Thread.interrupted()) {
            table.retirer.reclaimElsewhere();
            throw new InterruptedException();
        }
        return closing.await();
    }

    private boolean await() throws InterruptedException {
        qsbr.runOffline(() -> {
            for (boolean last = false; !last && !disposed.isDone(); last = waiter.isOverdue()) {
                if (waiter.escalates()) {
                    table.reviewDeparting();
                    warnOnceIfStuck();
                }
                waiter.reclaim(table.retirer);
                waiter.pause(disposed);
            }
        });
        if (!disposed.isDone()) {
            return false;
        }
        try {
            disposed.join();
            return true;
        } catch (CompletionException dropped) {
            Throwable cause = dropped.getCause();
            throw new IllegalStateException(cause == null ? null : cause.getMessage(), cause);
        }
    }

    /** The domain reports a guard or a disposer, but knows nothing of holders and loads. */
    private void warnOnceIfStuck() {
        if (warned || waiter.waitedNanos() < STALLS_TO_WARN * table.stall.toNanos()) {
            return;
        }
        warned = true;
        List<?> keys = table.departing().stream()
                .filter(Entry::isHeld)
                .map(entry -> entry.key)
                .limit(MOST_KEYS_NAMED)
                .toList();
        if (!keys.isEmpty()) {
            LoggerFactory.getLogger("dev.quiesce")
                    .warn(
                            "Closing a ResourceCache is held up by keys such as {}. Look for a loader that hangs, a"
                                    + " Retained that was not closed, or a stage of readAsync that never completed",
                            keys);
        }
    }
}

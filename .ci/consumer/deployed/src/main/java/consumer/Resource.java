package consumer;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Something to close, which knows how often that happened. */
final class Resource implements AutoCloseable {
    private final AtomicInteger closes = new AtomicInteger();
    private final CompletableFuture<Thread> closer = new CompletableFuture<>();

    @Override
    public void close() {
        closes.incrementAndGet();
        closer.complete(Thread.currentThread());
    }

    Resource requireOpen() {
        requireCloses(0);
        return this;
    }

    void requireClosed() {
        requireCloses(1);
    }

    /** Calls nothing of Quiesce meanwhile, so only a background thread can end the wait. */
    void awaitClose() throws Exception {
        closer.get(10, TimeUnit.SECONDS);
        requireClosed();
    }

    void awaitCloseInTheBackground() throws Exception {
        awaitClose();
        if (closer.get() == Thread.currentThread()) {
            throw new AssertionError("Closed by the caller, so the background was not tried");
        }
    }

    private void requireCloses(int expected) {
        if (closes.get() != expected) {
            throw new AssertionError("Closed " + closes + " times, not " + expected);
        }
    }
}

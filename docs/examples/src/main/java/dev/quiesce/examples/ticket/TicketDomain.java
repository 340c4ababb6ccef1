package dev.quiesce.examples.ticket;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.DomainOptions;
import dev.quiesce.DomainStats;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A domain round a {@link Line}. It is written to be read, not to be fast, and does not report stalled readers. */
final class TicketDomain implements ReclamationDomain {
    private static final int DEFAULT_THRESHOLD = 64;

    private final DomainOptions options;
    private final Line line = new Line();
    private final Backlog backlog = new Backlog(line);
    private final Disposers disposers;
    private final Map<CompletableFuture<Void>, BooleanSupplier> barriers = new ConcurrentHashMap<>();
    private final AtomicBoolean threadRunning = new AtomicBoolean();

    TicketDomain(DomainOptions options) {
        this.options = options;
        this.disposers = new Disposers(backlog, options, this::completeBarriers);
    }

    @Override
    @SuppressWarnings("MustBeClosedChecker") // The interface carries the annotation.
    public Guard enter() {
        return open(Thread.currentThread());
    }

    @Override
    public boolean protectsAllReachable() {
        return true;
    }

    @Override
    public Guard lease() {
        return open(null);
    }

    private Guard open(@Nullable Thread owner) {
        long ticket = line.join(owner);
        if (isClosed()) { // After joining: either close sees this reader, or this reader sees close.
            line.leave(ticket);
            throw new IllegalStateException("The domain is closed");
        }
        return new TicketGuard(this, owner, () -> line.leave(ticket));
    }

    @Override
    public <T> void retire(T object, Disposer<? super T> disposer, long bytes) {
        requireNonNull(object, "object");
        requireNonNull(disposer, "disposer");
        if (bytes < 0) {
            throw new IllegalArgumentException("bytes must be 0 or more, but was " + bytes);
        }
        backlog.add(object, () -> disposer.dispose(object), bytes, disposers.includeThisThread());
        if (backlog.exceeds(options.reclaimThreshold().orElse(DEFAULT_THRESHOLD), options.pendingBytesThreshold())) {
            reclaim();
        }
        startThreadIfNeeded();
    }

    @Override
    public void retireHandle(long handle, LongConsumer disposer) {
        retire(handle, requireNonNull(disposer, "disposer")::accept);
    }

    @Override
    public long reclaim() {
        if (disposers.includeThisThread()) {
            return 0;
        }
        int found = backlog.advance();
        disposers.dispatch(found > 0);
        completeBarriers();
        return found;
    }

    @Override
    public void barrier() {
        requireMayWait();
        Polling.until(reclaiming(allRetiredSoFar()));
    }

    @Override
    public boolean barrier(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        requireMayWait();
        return Polling.until(reclaiming(allRetiredSoFar()), timeout);
    }

    @Override
    public CompletableFuture<Void> barrierAsync() {
        CompletableFuture<Void> barrier = new CompletableFuture<>();
        BooleanSupplier done = isClosed() ? this::isFinished : allRetiredSoFar();
        barriers.put(barrier, done);
        completeIf(barrier, done);
        startThreadIfNeeded();
        return barrier;
    }

    @Override
    public boolean isClosed() {
        return backlog.isClosed();
    }

    @Override
    public DomainStats stats() {
        return backlog.stats();
    }

    @Override
    public boolean close(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        requireMayWait();
        backlog.close();
        return Polling.until(reclaiming(this::isFinished), timeout);
    }

    @Override
    public void close() {
        requireMayWait();
        backlog.close();
        Polling.until(reclaiming(this::isFinished));
    }

    private void requireMayWait() {
        if (disposers.includeThisThread()) {
            throw new IllegalStateException("A disposer cannot wait on its own domain; use barrierAsync()");
        }
        if (line.contains(Thread.currentThread())) {
            throw new IllegalStateException("This thread would wait for its own guard; close the guard first");
        }
    }

    private BooleanSupplier allRetiredSoFar() {
        long now = line.draw();
        return () -> backlog.isDisposedUpTo(now);
    }

    private boolean isFinished() {
        return line.first() == Long.MAX_VALUE && backlog.isDisposedUpTo(Long.MAX_VALUE);
    }

    private BooleanSupplier reclaiming(BooleanSupplier done) {
        return () -> {
            while (reclaim() > 0) { // A disposer may have retired more, which need not wait for the next poll.
                if (done.getAsBoolean()) {
                    return true;
                }
            }
            return done.getAsBoolean();
        };
    }

    private void completeBarriers() {
        barriers.forEach(this::completeIf);
    }

    private void completeIf(CompletableFuture<Void> barrier, BooleanSupplier done) {
        if (done.getAsBoolean()) {
            barrier.complete(null);
            barriers.remove(barrier, done);
        }
    }

    private boolean isIdle() {
        return barriers.isEmpty() && backlog.isDisposedUpTo(Long.MAX_VALUE);
    }

    private void startThreadIfNeeded() {
        if (options.backgroundReclaim() && !isIdle() && threadRunning.compareAndSet(false, true)) {
            Thread thread = new Thread(this::reclaimUntilIdle, options.name().orElse("ticket") + "-reclaimer");
            thread.setDaemon(true);
            thread.start();
        }
    }

    private void reclaimUntilIdle() {
        Polling.until(reclaiming(this::isIdle));
        threadRunning.set(false);
        startThreadIfNeeded(); // For work that arrived after the last look, and found this thread still running.
    }
}

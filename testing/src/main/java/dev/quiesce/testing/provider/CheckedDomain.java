package dev.quiesce.testing.provider;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.DomainOptions;
import dev.quiesce.DomainStats;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retirable;
import dev.quiesce.support.Checking;
import dev.quiesce.support.base.Identity;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Wait;
import dev.quiesce.support.cell.AdaptedHost;
import dev.quiesce.support.cell.Host;
import dev.quiesce.support.cell.Hosted;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The domain that {@link dev.quiesce.testing} describes. Whoever makes an object safe disposes of it. */
final class CheckedDomain implements ReclamationDomain, Hosted, Checking {
    private static final Duration FOR_EVER = Duration.ofNanos(Long.MAX_VALUE);
    private static final AtomicLong DOMAINS = new AtomicLong();

    final Ledger ledger;
    final Disposals disposals;
    private final String name;
    private final Consumer<String> steps;
    private final DomainOptions options;

    CheckedDomain(String strategy, boolean protectsAll, DomainOptions options, Consumer<String> steps) {
        this.name = options.name().orElseGet(() -> strategy + "-" + DOMAINS.incrementAndGet());
        this.steps = steps;
        this.options = options;
        this.ledger = new Ledger(name, protectsAll);
        this.disposals = new Disposals(name, ledger, options.failureHandler().orElse(null));
    }

    /** Containers, too, dispose of a value on the thread that made it safe. */
    @Override
    public Host host() {
        return new AdaptedHost(this, options.withBackgroundReclaim(false));
    }

    @Override
    public void step(String where) {
        steps.accept(where);
    }

    @Override
    public boolean isProtectedTooLate(long handle) {
        return ledger.isProtectedTooLate(handle);
    }

    @Override
    public boolean protectsAllReachable() {
        return ledger.protectsAll;
    }

    @Override
    public Guard enter() {
        return open(Thread.currentThread());
    }

    @Override
    public Guard lease() {
        return open(null);
    }

    private Guard open(@Nullable Thread owner) {
        step("before a guard opens");
        CheckedGuard guard = new CheckedGuard(this, owner);
        ledger.open(guard);
        step("after a guard opens");
        return guard;
    }

    @Override
    public void retire(AutoCloseable resource) {
        requireNonNull(resource, "resource");
        accept(new Retirement(new Identity(resource), resource, 0, resource instanceof Retirable), resource);
    }

    @Override
    public <T> void retire(T object, Disposer<? super T> disposer, long bytes) {
        requireNonNull(object, "object");
        requireNonNull(disposer, "disposer");
        accept(new Retirement(new Identity(object), () -> disposer.dispose(object), bytes, true), object);
    }

    @Override
    public void retireHandle(long handle, LongConsumer disposer) {
        retireHandle(handle, disposer, 0);
    }

    @Override
    public void retireHandle(long handle, LongConsumer disposer, long bytes) {
        requireNonNull(disposer, "disposer");
        accept(new Retirement(handle, () -> disposer.accept(handle), bytes, true), null);
    }

    private void accept(Retirement retirement, @Nullable Object object) {
        if (retirement.bytes < 0) {
            throw new IllegalArgumentException("bytes must be 0 or more, but was " + retirement.bytes);
        }
        step("before retire");
        if (ledger.retire(retirement, object, disposals.isInsideDisposer())) {
            disposals.run(List.of(retirement));
        }
        step("after retire");
    }

    /** All that can be left to find is what a thread held when it died. */
    @Override
    public long reclaim() {
        if (disposals.isInsideDisposer()) {
            return 0;
        }
        List<Retirement> safe = new ArrayList<>();
        for (CheckedGuard guard : ledger.guards()) {
            if (guard.owner != null && !guard.owner.isAlive()) {
                safe.addAll(ledger.close(guard));
                Log.warnQuietly("Thread {} died inside a guard of {}", guard.owner.getName(), name, guard.opening);
            }
        }
        disposals.run(safe);
        return safe.size();
    }

    @Override
    public void barrier() {
        requireMayWait("barrier");
        CompletableFuture<Void> disposed = ledger.whenPendingDisposed();
        Wait.until(() -> isDoneAfterReclaiming(disposed));
    }

    @Override
    public boolean barrier(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        requireMayWait("barrier");
        CompletableFuture<Void> disposed = ledger.whenPendingDisposed();
        return Wait.until(() -> isDoneAfterReclaiming(disposed), timeout);
    }

    @Override
    public CompletableFuture<Void> barrierAsync() {
        return ledger.whenPendingDisposed();
    }

    @Override
    public boolean isClosed() {
        return ledger.isClosed();
    }

    @Override
    public DomainStats stats() {
        return ledger.stats();
    }

    @Override
    public Optional<Duration> oldestPendingAge() {
        return ledger.oldestPendingAge();
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public String toString() {
        return name;
    }

    @Override
    public boolean close(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        beginClose();
        return Wait.until(() -> stats().pending() == 0, timeout); // Other threads may be in disposers, and retire more.
    }

    @Override
    public void close() {
        if (!Wait.uninterruptibly(options.closeTimeout().orElse(FOR_EVER), this::close)) {
            Log.warnQuietly("Gave up closing domain {} at its time-out, while another thread is in a disposer", name);
        }
    }

    private void beginClose() {
        requireMayWait("close");
        List<CheckedGuard> open = ledger.tryClose();
        if (!open.isEmpty()) {
            reclaim(); // A dead thread's guard is reported this once: nobody else could ever close it.
            throw new IllegalStateException(
                    "Domain " + name + " still has " + open.size() + " open " + (open.size() == 1 ? "guard" : "guards")
                            + ", for which close would wait. Close every guard and lease first",
                    open.get(0).opening);
        }
    }

    private void requireMayWait(String method) {
        if (disposals.isInsideDisposer()) {
            throw new IllegalStateException(
                    method + " would wait for the disposer of " + name + " that called it; use barrierAsync()");
        }
        for (CheckedGuard guard : ledger.guards()) {
            if (guard.owner == Thread.currentThread()) {
                throw new IllegalStateException(
                        method + " would wait for this thread's own open guard of " + name + "; close that first",
                        guard.opening);
            }
        }
    }

    /** Reclaiming finds a thread that has died inside a guard, which nothing announces. */
    private boolean isDoneAfterReclaiming(CompletableFuture<Void> disposed) {
        reclaim();
        return disposed.isDone();
    }
}

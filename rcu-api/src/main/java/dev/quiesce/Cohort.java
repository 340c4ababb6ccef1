package dev.quiesce;

import static java.util.Objects.requireNonNull;

import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Striping;
import dev.quiesce.support.base.Wait;
import dev.quiesce.support.cell.Host;
import dev.quiesce.support.cohort.HandleEntries;
import dev.quiesce.support.cohort.Tallies;
import dev.quiesce.support.cohort.Tallies.Tally;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;

/**
 * One structure's share of a domain: it retires to the domain, and waits for its own objects only. Use it to free what
 * your disposers need, such as the memory they recycle, without closing a domain that others use.
 *
 * <p>Readers go on using the domain's guards. Under {@code hazptr} a cohort is held up only by a guard that protects one
 * of its objects. Where a guard {@linkplain ReclamationDomain#protectsAllReachable protects all that it can reach}, any
 * guard that was open when an object was retired holds it up.
 *
 * <p>Any thread may call any method, and each behaves as the domain's method of the same name. So {@code barrier} and
 * {@code close} throw {@link IllegalStateException} inside the caller's own guard or a disposer of the domain, and their
 * untimed forms keep the interrupt flag and go on waiting.
 */
public final class Cohort implements AutoCloseable {
    private final Host host;
    private final Tallies tallies = new Tallies();
    private final HandleEntries entries = new HandleEntries();

    /** Creates an empty cohort. It starts no thread, and the domain does not keep it reachable. */
    public Cohort(ReclamationDomain domain) {
        host = Host.of(requireNonNull(domain, "domain"));
    }

    /**
     * Closes an unlinked resource once its last reader has left.
     *
     * @see #retire(Object, Disposer, long)
     */
    public void retire(AutoCloseable resource) {
        retire(resource, AutoCloseable::close, 0);
    }

    /**
     * Disposes of an unlinked object once its last reader has left.
     *
     * @see #retire(Object, Disposer, long)
     */
    public <T> void retire(T object, Disposer<? super T> disposer) {
        retire(object, disposer, 0);
    }

    /**
     * As {@link ReclamationDomain#retire(Object, Disposer, long)}. If this throws, the caller still owns the object.
     *
     * @throws IllegalStateException if the cohort or its domain is closed. While they close, disposers may still retire.
     */
    public <T> void retire(T object, Disposer<? super T> disposer, long bytes) {
        requireNonNull(disposer, "disposer");
        Headroom.require();
        int stripe = Striping.current();
        Tally tally = count(stripe);
        try {
            Disposer<T> counted = same -> {
                try {
                    disposer.dispose(same);
                } finally {
                    tally.subtract(stripe);
                }
            };
            host.retireOrThrow(object, counted, bytes);
        } catch (RuntimeException | Error refused) {
            tally.subtract(stripe);
            throw refused;
        }
    }

    /**
     * Retires an address, offset or descriptor.
     *
     * @see #retireHandle(long, LongConsumer, long)
     */
    public void retireHandle(long handle, LongConsumer disposer) {
        retireHandle(handle, disposer, 0);
    }

    /**
     * As {@link ReclamationDomain#retireHandle(long, LongConsumer, long)}. Under our own strategies it allocates nothing in
     * the steady state, and helps to reclaim only if it need not wait for another thread's turn to end.
     *
     * @throws IllegalStateException if the cohort or its domain is closed. While they close, disposers may still retire.
     */
    public void retireHandle(long handle, LongConsumer disposer, long bytes) {
        requireNonNull(disposer, "disposer");
        if (bytes < 0) {
            throw new IllegalArgumentException("bytes must be 0 or more, but was " + bytes);
        }
        Headroom.require();
        int stripe = Striping.current();
        Tally tally = count(stripe);
        HandleEntries.Entry entry = null;
        try {
            entry = entries.take(stripe);
            entry.fill(handle, disposer, bytes, tally);
            host.retireOrThrow(entry);
        } catch (RuntimeException | Error refused) {
            if (entry != null) {
                entry.giveBack();
            }
            tally.subtract(stripe);
            throw refused;
        }
    }

    private Tally count(int stripe) {
        Tally tally = tallies.add(stripe);
        if (tally == null && host.isInsideDisposer()) {
            tally = tallies.addWhileClosing();
        }
        if (tally == null) {
            throw new IllegalStateException(
                    "This Cohort is closed, so the object was not retired; the caller still owns it");
        }
        return tally;
    }

    /** Returns how many of this cohort's objects await disposal. Never waits for a reader. */
    public long pending() {
        return tallies.pending();
    }

    /** Waits until everything retired to this cohort before this call has been disposed. */
    public void barrier() {
        requireMayWait("barrier");
        host.await(tallies.barrier()::isDone);
    }

    /**
     * As {@link #barrier()}, waiting at most {@code timeout}.
     *
     * @return false if the time ran out
     * @throws InterruptedException if the thread is interrupted before or during the wait
     */
    public boolean barrier(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        requireMayWait("barrier");
        return host.await(tallies.barrier()::isDone, timeout);
    }

    /**
     * Returns at once a future that completes when {@link #barrier()} would return. Legal inside a guard or a disposer. It
     * completes as part of the last disposal, so attach slow work with an {@code Async} stage.
     */
    public CompletableFuture<Void> barrierAsync() {
        Headroom.require();
        return tallies.barrier().copy();
    }

    /** Returns whether {@code close} has been called, whether or not it has finished. Never waits. */
    public boolean isClosed() {
        return tallies.isClosed();
    }

    /**
     * Closes as {@link #close()} does, waiting at most {@code timeout}. If the time runs out the cohort stays closed, and
     * the rest is disposed when the readers leave: {@link #barrierAsync} says when.
     *
     * @return false if the time ran out
     * @throws InterruptedException if the thread is interrupted before or during the wait
     */
    public boolean close(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        requireMayWait("close");
        return host.await(tallies.close()::isDone, timeout);
    }

    /**
     * Refuses new retirements, and waits until this cohort's objects have been disposed, including those that their
     * disposers retire to it meanwhile. The domain stays open. May be called again. It gives up after the domain's {@link
     * DomainOptions#withCloseTimeout}, if that is set.
     */
    @Override
    public void close() {
        Optional<Duration> timeout = host.options().closeTimeout();
        if (timeout.isEmpty()) {
            requireMayWait("close");
            host.await(tallies.close()::isDone);
        } else if (!Wait.uninterruptibly(timeout.get(), this::close)) {
            Log.warnQuietly(
                    "Gave up closing a Cohort of {} after {} ms. Its last {} objects follow when their readers leave",
                    host.owner(),
                    TimeUnit.MILLISECONDS.convert(timeout.get()),
                    pending());
        }
    }

    private void requireMayWait(String operation) {
        if (!host.mayWait()) {
            throw new IllegalStateException(operation + " was called inside this thread's own guard, or a disposer, of "
                    + host.owner() + ", and could wait for itself; close the guard first, or use barrierAsync");
        }
    }
}

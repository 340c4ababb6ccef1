package dev.quiesce;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.errorprone.annotations.CheckReturnValue;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * One value that is replaced while others use it. Each value is disposed exactly once, after its last reader has left.
 *
 * <p>Any thread may call any method, and only {@code close} waits for a reader. Values are never null, and are compared
 * by identity. Reads throw {@link IllegalStateException} once this or its domain is closed. Whatever lets go of a value
 * retires it, and so may {@linkplain ReclamationDomain#retire(Object, Disposer, long) help to reclaim}. A future for a
 * disposal completes on the disposer's thread, even if that throws; with background reclamation off, in a later call.
 */
public final class Reloadable<T> implements AutoCloseable {
    /** How long {@code close} waits on the domain, which others may hold up, before it looks at its own values. */
    private static final long SLICE_NANOS = 2_000_000;

    /** At least 2 KiB when compiled: twice what {@code readAsync} takes to let go, when interpreted. */
    private static final int HEADROOM_FRAMES = 128;

    private final ReclamationDomain domain;
    private final Ledger<T> ledger;

    /** The ledger's, kept here to spare each read a load. */
    private final AtomicReference<Ledger<T>.@Nullable Hold> current;

    private Reloadable(ReclamationDomain domain, T first, Disposer<? super T> disposer) {
        this.domain = requireNonNull(domain, "domain");
        this.ledger = new Ledger<>(domain, requireNonNull(first, "first"), requireNonNull(disposer, "disposer"));
        this.current = ledger.current;
    }

    /** Takes ownership of {@code first}, and closes each value when its time comes. */
    public static <T extends AutoCloseable> Reloadable<T> of(ReclamationDomain domain, T first) {
        return new Reloadable<>(domain, first, AutoCloseable::close);
    }

    /** Takes ownership of {@code first}, and gives each value to {@code disposer} when its time comes. */
    public static <T> Reloadable<T> of(ReclamationDomain domain, T first, Disposer<? super T> disposer) {
        return new Reloadable<>(domain, first, disposer);
    }

    /** Applies {@code use} to the current value, inside a guard. Under qsbr the thread must be registered. */
    public <R extends @Nullable Object, X extends Exception> R read(Use<? super T, R, X> use) throws X {
        try (Guard guard = domain.enter()) {
            return use.apply(protect(guard));
        }
    }

    /** Returns the current value, open until {@code guard} closes. Refuses a guard of another domain. */
    public T get(Guard guard) {
        if (!guard.belongsTo(domain)) {
            throw new IllegalArgumentException("The guard belongs to another domain; open it on " + domain);
        }
        return protect(guard);
    }

    private T protect(Guard guard) {
        Ledger<T>.Hold hold = guard.protect(current);
        if (hold == null) {
            throw ledger.closed();
        }
        return hold.value;
    }

    /**
     * Keeps the current value open, and no other, until any thread closes the result. If that is dropped unclosed, the
     * value may be in use and stays open: this is logged, and what awaits it fails with {@link IllegalStateException}.
     */
    @CheckReturnValue
    public Retained<T> retain() {
        requireStack(HEADROOM_FRAMES);
        return ledger.retain();
    }

    /** Counts the holders from {@link #retain} and {@link #readAsync} one by one, and lets go of any that were dropped. */
    public int retainCount() {
        return ledger.sweep();
    }

    /**
     * Applies {@code use} on this thread, and retains the value until the stage that it returns completes. The result
     * mirrors that stage, or fails with what {@code use} threw. Cancelling it or timing it out releases nothing.
     */
    public <R extends @Nullable Object> CompletableFuture<R> readAsync(
            Function<? super T, ? extends CompletionStage<R>> use) {
        requireNonNull(use, "use");
        CompletableFuture<R> result = new CompletableFuture<>();
        Retained<T> held = retain();
        CompletionStage<R> stage;
        try {
            stage = requireNonNull(use.apply(held.get()), "use returned null instead of a stage");
        } catch (Throwable failure) {
            held.close();
            result.completeExceptionally(failure);
            return result;
        }
        // If this runs out of memory the work is under way, so the hold must stay, and be reported as dropped.
        var unused = stage.handle((value, failure) -> {
            held.close(); // First, for what depends on the result may wait for the disposal.
            return failure == null ? result.complete(value) : result.completeExceptionally(failure);
        });
        return result;
    }

    /**
     * Takes ownership of {@code next}, makes it current, and returns a future for the disposal of the value replaced.
     * Setting the current value changes nothing, and an earlier one that is still held may be set again. One whose
     * disposal has begun counts as new, as it should when it comes back from a pool. If this or its domain is closed, it
     * disposes of {@code next} and throws {@link IllegalStateException}. After an {@link Error}, the caller keeps it.
     */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> set(T next) {
        requireStack(HEADROOM_FRAMES);
        ledger.sweep();
        CompletableFuture<Void> disposed = ledger.replace(null, requireNonNull(next, "next"));
        if (disposed == null) {
            throw ledger.refuse(next);
        }
        ledger.tryRetireDue();
        return disposed;
    }

    /** Sets {@code next} if the value is {@code expected} and all is open. If not, the caller keeps {@code next}. */
    public boolean compareAndSet(T expected, T next) {
        requireStack(HEADROOM_FRAMES);
        ledger.sweep();
        boolean replaced = ledger.replace(requireNonNull(expected, "expected"), requireNonNull(next, "next")) != null;
        ledger.tryRetireDue();
        return replaced;
    }

    /** Closes with no wait, so in a guard or a disposer too. The future completes when every value is disposed. */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> closeAsync() {
        requireStack(HEADROOM_FRAMES);
        ledger.unlink();
        ledger.retireDue();
        ledger.sweep();
        return ledger.all.settled.copy();
    }

    /**
     * Refuses new reads and waits until every value is disposed, keeping the interrupt flag. Leaves the domain open.
     * Throws {@link IllegalStateException} in the caller's own guard or a disposer, but cannot tell who holds a
     * {@link Retained}: after 10 s it logs how many are open.
     */
    @Override
    public void close() {
        closeWarningAfter(DomainOptions.defaults().stallWarning());
    }

    private void closeWarningAfter(Duration patience) {
        boolean interrupted = false;
        try {
            for (long nanos = patience.toNanos(); ; ) {
                try {
                    if (await(nanos, false)) {
                        return;
                    }
                    warnOfHolders(patience);
                    nanos = Long.MAX_VALUE;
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

    /** The domain reports a guard or a disposer that holds us up, but knows nothing of these. */
    private void warnOfHolders(Duration waited) {
        int holders = retainCount();
        if (holders > 0) {
            String message = "Closing a Reloadable of domain {} has waited {} ms, and {} still hold its values. Look"
                    + " for a Retained that was not closed, or a stage of readAsync that never completed";
            LoggerFactory.getLogger("dev.quiesce").warn(message, domain, waited.toMillis(), holders);
        }
    }

    /**
     * As {@link #close()}, but returns false after {@code timeout}; the rest is disposed when its readers leave. Unless
     * the time-out is zero, a short-lived thread retires the value, so that no disposer can hold up the caller.
     */
    public boolean close(Duration timeout) throws InterruptedException {
        long nanos = Math.max(0, TimeUnit.NANOSECONDS.convert(requireNonNull(timeout, "timeout")));
        return await(nanos, nanos > 0);
    }

    private boolean await(long nanos, boolean retireElsewhere) throws InterruptedException {
        long start = System.nanoTime();
        requireStack(HEADROOM_FRAMES);
        requireMayWait();
        ledger.unlink();
        boolean retiringElsewhere = retireElsewhere && (!ledger.hasDue() || startCloser());
        for (long left = nanos; ; LockSupport.parkNanos(this, Math.min(left, SLICE_NANOS))) {
            if (!retiringElsewhere) {
                ledger.retireDue();
            }
            // The barrier gets the domain to reclaim, whatever its options, and is a quiescent state under qsbr.
            domain.barrier(Duration.ofNanos(Math.min(left, SLICE_NANOS)));
            left = nanos - (System.nanoTime() - start);
            boolean done = ledger.all.settled.isDone();
            if (ledger.all.settled.isCompletedExceptionally()) {
                throw new IllegalStateException(Ledger.DROPPED);
            } else if (done || left <= 0) {
                return done;
            }
            ledger.sweep();
        }
    }

    /** Only the domain knows whether this thread is inside a guard or a disposer, and it tells only a waiter. */
    private void requireMayWait() {
        try {
            domain.barrier(Duration.ofNanos(1));
        } catch (IllegalStateException own) {
            throw new IllegalStateException(
                    "A Reloadable was closed inside this thread's own read or guard, or a disposer of its domain, and"
                            + " would wait for itself. It is still open; use closeAsync() there",
                    own);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt(); // The next barrier throws it, once we are closed.
        }
    }

    /** Returns false where no thread can be had. */
    private boolean startCloser() {
        try {
            Thread closer = new Thread(null, ledger::retireDue, "quiesce-closer", 0, false);
            closer.setDaemon(true);
            closer.start();
            return true;
        } catch (OutOfMemoryError | SecurityException refused) {
            return false;
        }
    }

    /** Makes a nearly full stack overflow before a hold is taken, and not where it must be given back. */
    private static void requireStack(int frames) {
        if (frames > 0) {
            requireStack(frames - 1);
        }
    }
}

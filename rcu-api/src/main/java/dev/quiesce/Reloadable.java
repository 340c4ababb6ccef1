package dev.quiesce;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.errorprone.annotations.CheckReturnValue;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.cell.Stages;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One value that is replaced while others use it. Each value is disposed exactly once, after its last reader has left.
 *
 * <p>Any thread may call any method, and only {@code close} waits for a reader. Values are never null, and are compared
 * by identity. Reads throw {@link IllegalStateException} once this or its domain is closed. A write may {@linkplain
 * ReclamationDomain#retire(Object, Disposer, long) help to reclaim}, and so run disposers. A future for a
 * disposal completes on the disposer's thread, even if that throws; with background reclamation off, in a later call.
 */
public final class Reloadable<T> implements AutoCloseable {
    private final ReclamationDomain domain;
    private final Publications<T> publications;

    /** That of the publications, kept here to spare each read a load. Null once closed. */
    private final AtomicReference<Publications<T>.@Nullable Publication> current;

    private Reloadable(ReclamationDomain domain, T first, Disposer<? super T> disposer) {
        this.domain = requireNonNull(domain, "domain");
        this.publications =
                new Publications<>(domain, requireNonNull(first, "first"), requireNonNull(disposer, "disposer"));
        this.current = publications.current;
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
        Publications<T>.Publication cell = guard.protect(current);
        if (cell == null) {
            throw closed();
        }
        return cell.value;
    }

    /**
     * Keeps the current value open, and no other, until any thread closes the result. Never waits. If the result is
     * dropped unclosed, the value may be in use and stays open. A garbage collection after the value has been replaced
     * shows that: it is then logged, and what awaits the value fails with {@link IllegalStateException}.
     */
    @CheckReturnValue
    public Retained<T> retain() {
        while (true) {
            Publications<T>.Publication cell = current.get();
            if (cell == null || domain.isClosed()) {
                throw closed();
            }
            Retained<T> held = cell.retain(); // A cell refuses only once it is no longer current.
            if (held != null) {
                return held;
            }
        }
    }

    /**
     * Counts the holders from {@link #retain} and {@link #readAsync}, less those that are known to have been dropped. The
     * count is an estimate while holders come and go.
     */
    public int retainCount() {
        Headroom.require();
        publications.pending.findDropped();
        long ofReplaced = publications.pending.pendingHolds();
        Publications<T>.Publication cell = current.get();
        return (int) Math.min(Integer.MAX_VALUE, ofReplaced + (cell == null ? 0 : cell.holdCount()));
    }

    /**
     * Returns how long the oldest replaced value has stayed open, be it for a reader, a {@link Retained} or its disposer:
     * the figure to alert on. It is cheap enough to poll, and costs readers nothing.
     *
     * @return nothing if every replaced value has been disposed, or given up because its holder was dropped
     */
    public Optional<Duration> oldestPendingAge() {
        return publications.pending.oldestPendingAge();
    }

    /**
     * Applies {@code use} on this thread, and retains the value until the stage that it returns completes. The result
     * mirrors that stage, or fails with what {@code use} threw. Cancelling it or timing it out releases nothing.
     */
    public <R extends @Nullable Object> CompletableFuture<R> readAsync(
            Function<? super T, ? extends CompletionStage<R>> use) {
        requireNonNull(use, "use");
        CompletableFuture<R> result = new CompletableFuture<>();
        Stages.holdUntilDone(retain(), use, result);
        return result;
    }

    /**
     * Takes ownership of {@code next}, makes it current, and returns a future for the disposal of the value replaced.
     * Values go by identity, and each is owned once however often it is set. So setting
     * the current value changes nothing, and an earlier one that is still held may be set again. One whose
     * disposal has begun counts as new, as it should when it comes back from a pool. If this or its domain is closed, it
     * disposes of {@code next} and throws {@link IllegalStateException}. After an {@link Error}, the caller keeps it.
     */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> set(T next) {
        Headroom.require();
        CompletableFuture<Void> disposed = publications.replace(null, requireNonNull(next, "next"));
        if (disposed == null) {
            IllegalStateException closed = closed(); // First, since after an Error the caller keeps the value.
            publications.refuse(next);
            throw closed;
        }
        return disposed;
    }

    /** Sets {@code next} if the value is {@code expected} and all is open. If not, the caller keeps {@code next}. */
    public boolean compareAndSet(T expected, T next) {
        Headroom.require();
        return publications.replace(requireNonNull(expected, "expected"), requireNonNull(next, "next")) != null;
    }

    /** Closes with no wait, so in a guard or a disposer too. The future completes when every value is disposed. */
    @CanIgnoreReturnValue
    public CompletableFuture<Void> closeAsync() {
        Headroom.require();
        publications.close(true);
        return publications.pending.whenClosed();
    }

    /**
     * Refuses new reads and waits until every value is disposed, keeping the interrupt flag. Leaves the domain open. If
     * the domain has a {@linkplain DomainOptions#withCloseTimeout time-out for closing} and that passes, it logs what is
     * still open and returns.
     *
     * <p>It cannot tell who holds a {@link Retained}. After the domain's {@linkplain DomainOptions#withStallWarning stall
     * warning} it logs how many are open and, if it has no time-out, asks for one garbage collection to learn whether they
     * were dropped.
     *
     * @throws IllegalStateException in the caller's own guard or a disposer, or if a {@code Retained} was dropped
     */
    @Override
    public void close() {
        beginClosing();
        publications.pending.awaitClosed();
    }

    /**
     * As {@link #close()}, but returns false after {@code timeout}; the rest is disposed when its readers leave. Disposers
     * run on a background thread, if the domain allows one, so that none can hold up the caller.
     */
    public boolean close(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        beginClosing();
        return publications.pending.awaitClosed(timeout);
    }

    private void beginClosing() {
        Headroom.require();
        publications.pending.requireMayWait();
        publications.close(false);
    }

    private IllegalStateException closed() {
        return new IllegalStateException("This Reloadable" + (domain.isClosed() ? "'s domain" : "") + " is closed");
    }
}

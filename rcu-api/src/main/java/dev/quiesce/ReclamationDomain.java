package dev.quiesce;

import com.google.errorprone.annotations.CheckReturnValue;
import com.google.errorprone.annotations.MustBeClosed;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;

/**
 * Disposes of retired objects once no reader can still be using them.
 *
 * <p>Readers {@link #enter} and load shared objects through the {@link Guard}. A writer first unlinks an object, so
 * that no new reader can find it, and then retires it. The domain disposes of it exactly once, never while a guard
 * protects it, and by default within about 100 ms of its last reader leaving.
 *
 * <p>Any thread may call any method. The methods that wait ({@code barrier} and {@code close}) throw {@link
 * IllegalStateException} inside the caller's own guard or one of this domain's disposers, where they could never
 * return. They cannot tell who holds a {@link #lease}. Their untimed forms keep the interrupt flag and go on waiting.
 */
public interface ReclamationDomain extends AutoCloseable {
    /**
     * Creates a domain with default options.
     *
     * @param strategy one of {@link #strategies()}, in any case: "rcu", "qsbr", "hazptr", "epoch" or another jar's
     * @throws IllegalArgumentException if no such strategy is present
     */
    static ReclamationDomain create(String strategy) {
        return create(strategy, DomainOptions.defaults());
    }

    /**
     * Creates a domain with the given options.
     *
     * @throws IllegalArgumentException if no such strategy is present
     */
    static ReclamationDomain create(String strategy, DomainOptions options) {
        return Strategies.create(strategy, options);
    }

    /** Returns the names of the strategies present, in lower case and sorted. */
    static List<String> strategies() {
        return Strategies.names();
    }

    /**
     * Opens a guard that belongs to this thread. Guards nest. Never waits.
     *
     * @throws IllegalStateException if {@code close} has been called, or the strategy needs a registered, online
     *     thread and this is not one
     */
    @MustBeClosed
    Guard enter();

    /**
     * Opens a guard that any thread may use and close, at a higher cost than {@link #enter}. It outlives the thread
     * that opened it. One that is dropped unclosed is reported, and goes on protecting.
     *
     * @throws IllegalStateException if {@code close} has been called
     */
    @CheckReturnValue
    Guard lease();

    /**
     * Returns whether a guard protects all that was linked at any time since it opened, so that a reader may follow links
     * with plain acquiring loads in place of {@code protect}. True for rcu, qsbr and epoch. The answer never changes.
     */
    default boolean protectsAllReachable() {
        return false;
    }

    /**
     * Closes an unlinked resource once its last reader has left.
     *
     * @see #retire(Object, Disposer, long)
     */
    default void retire(AutoCloseable resource) {
        retire(resource, AutoCloseable::close, 0);
    }

    /**
     * Disposes of an unlinked object once its last reader has left.
     *
     * @see #retire(Object, Disposer, long)
     */
    default <T> void retire(T object, Disposer<? super T> disposer) {
        retire(object, disposer, 0);
    }

    /**
     * Disposes of an unlinked object once its last reader has left. Never waits for a reader, and is legal inside a
     * guard or a disposer. Past a threshold the caller helps to reclaim, so it may run disposers.
     *
     * <p>If this throws, be it an {@code Error}, the caller still owns the object.
     *
     * @param bytes what the object holds, counted against {@link DomainOptions#withPendingBytesThreshold}
     * @throws IllegalArgumentException if {@code bytes} is negative
     * @throws IllegalStateException if {@code close} has been called and the caller is not one of this domain's
     *     disposers, or if the object is a {@link Retirable} that already awaits disposal
     */
    <T> void retire(T object, Disposer<? super T> disposer, long bytes);

    /**
     * Retires an address, offset or descriptor, as {@link #retire(Object, Disposer, long)} does an object. Every
     * {@code long} is a valid handle, and one that is retired twice is disposed twice.
     */
    void retireHandle(long handle, LongConsumer disposer);

    /**
     * Retires a handle with its size. A strategy that does not override this ignores the size.
     *
     * @param bytes what the handle holds, counted against {@link DomainOptions#withPendingBytesThreshold}
     * @throws IllegalArgumentException if {@code bytes} is negative
     */
    default void retireHandle(long handle, LongConsumer disposer, long bytes) {
        if (bytes < 0) {
            throw new IllegalArgumentException("bytes must be 0 or more, but was " + bytes);
        }
        retireHandle(handle, disposer);
    }

    /**
     * Disposes of what is safe now, or hands it to the domain's executor. Never waits for a reader. Legal inside a
     * guard; inside a disposer it does nothing.
     *
     * @return how many objects this call found safe
     */
    long reclaim();

    /** Waits until everything retired before this call has been disposed. */
    void barrier();

    /**
     * Waits at most {@code timeout} until everything retired before this call has been disposed.
     *
     * @return false if the time ran out
     * @throws InterruptedException if the thread is interrupted before or during the wait
     */
    boolean barrier(Duration timeout) throws InterruptedException;

    /**
     * Returns at once a future that completes when everything retired before this call has been disposed. Legal inside
     * a guard. It completes on a reclaiming thread, so attach slow work with an {@code Async} stage. With background
     * reclamation off, it takes a later call that reclaims to complete it.
     *
     * <p>Once {@code close} has been called, the future also waits for the open guards. So an unlinked object that
     * {@code retire} refused may be disposed when the future completes.
     */
    CompletableFuture<Void> barrierAsync();

    /** Returns whether {@code close} has been called, whether or not it has finished. Never waits. */
    boolean isClosed();

    /** Returns current counts. Never waits, and is cheap enough to poll for a gauge. */
    DomainStats stats();

    /**
     * Returns how long the oldest pending object has awaited disposal: the figure to alert on. It may count from a
     * slightly earlier retirement that is reclaimed together with that one. Never waits, and costs readers nothing.
     *
     * @return nothing if no object is pending, or the strategy does not keep track
     */
    default Optional<Duration> oldestPendingAge() {
        return Optional.empty();
    }

    /** Returns the name in this domain's messages and events: see {@link DomainOptions#withName}. */
    default String name() {
        return toString();
    }

    /**
     * Closes as {@link #close()} does, waiting at most {@code timeout}. If the time runs out the domain stays closed
     * to new work, frees nothing that is still held, and disposes of the rest when the readers leave.
     *
     * @return false if the time ran out
     * @throws InterruptedException if the thread is interrupted before or during the wait
     */
    boolean close(Duration timeout) throws InterruptedException;

    /**
     * Refuses new guards and retirements, waits for open guards, and disposes of everything, including what disposers
     * retire meanwhile. May be called again. The default domains ignore it. It gives up after {@link
     * DomainOptions#withCloseTimeout}, if that is set.
     */
    @Override
    void close();
}

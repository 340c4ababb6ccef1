package dev.quiesce.lifelock;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.DomainOptions;
import dev.quiesce.engine.diagnosis.FailureHandler;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.engine.dispose.Disposals;
import dev.quiesce.engine.domain.Rehearsal;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Misuse;
import dev.quiesce.support.base.Wait;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A value together with its life lock. Closing waits for the holders and then disposes of the value, once, on the
 * closing thread. It is then empty, like an {@code Optional}, until it is {@linkplain #rearm re-armed}.
 *
 * <p>Any thread may call any method, and only {@code close} blocks. What the disposer throws goes to the failure handler.
 *
 * @param <T> the type of value
 */
public final class LifeLocked<T> implements AutoCloseable {
    static {
        Jars.requireOneVersion(); // First, since what follows may not link.
    }

    static {
        Rehearsal.run(() -> of(0, value -> {}, Rehearsal.OPTIONS).close());
    }

    private final Disposer<? super T> disposer;
    private final DomainOptions options;
    private final Disposals disposals;
    private final AtomicReference<Tenant<T>> tenant;

    private LifeLocked(T value, Disposer<? super T> disposer, DomainOptions options) {
        Misuse.refuseExecutor(options, "LifeLocked", "it disposes on the thread that closes it");
        this.disposer = requireNonNull(disposer, "disposer");
        this.options = options;
        // Only the closer waits for a disposer, so there is nothing for a background thread to rescue.
        this.disposals = new Disposals(
                options.name().orElse("LifeLocked"),
                options.name().orElse("a LifeLocked"),
                options.withBackgroundReclaim(false),
                (slow, blocked, nanos) -> {});
        this.tenant = new AtomicReference<>(new Tenant<>(value, options));
    }

    /** Wraps a value that, if it is {@link AutoCloseable}, is disposed by closing it. */
    public static <T> LifeLocked<T> of(T value) {
        return of(value, FailureHandler::closeIfCloseable);
    }

    /** Wraps a value that {@code disposer} disposes. */
    public static <T> LifeLocked<T> of(T value, Disposer<? super T> disposer) {
        return of(value, disposer, DomainOptions.defaults());
    }

    /**
     * Wraps a value, and takes a name, failure handler, stall time and time-out for closing from {@code options}. It starts no thread.
     *
     * @throws IllegalArgumentException if the options have an executor
     */
    public static <T> LifeLocked<T> of(T value, Disposer<? super T> disposer, DomainOptions options) {
        return new LifeLocked<>(value, disposer, options);
    }

    /** Returns a reference to the value, which has expired if closing has begun. */
    public WeakRef<T> weak() {
        return tenant().weak;
    }

    /**
     * Returns the value, for the thread that will close this. It holds nothing up: other threads must use {@link #weak}.
     *
     * @throws IllegalStateException if the value has been disposed
     */
    public T get() {
        T value = tenant().value;
        if (value == null) {
            throw new IllegalStateException("This LifeLocked is closed; re-arm it with a new value first");
        }
        return value;
    }

    /** Returns whether there is a value whose disposal has not begun. */
    public boolean isPresent() {
        return tenant().value != null;
    }

    /** Refuses new holders, for good, but neither waits nor disposes: close must follow. A holder may call it. */
    public void retire() {
        tenant().lock.retire();
    }

    /**
     * Refuses new holders, waits for those there are, and disposes of the value. If another thread is disposing of it,
     * waits for that instead. Keeps the interrupt flag. A second call does nothing. If the options have a time-out for
     * closing and that passes, it logs so and returns, as {@link #close(Duration)} would with false.
     *
     * @throws IllegalStateException if this thread holds a reference; nothing is changed
     */
    @Override
    public void close() {
        Optional<Duration> timeout = options.closeTimeout();
        if (timeout.isEmpty()) {
            Tenant<T> leaving = tenant();
            leaving.lock.close();
            Wait.until(() -> leaving.tryDispose(disposals, disposer));
        } else if (!Wait.uninterruptibly(timeout.get(), this::close)) {
            Log.warnQuietly(
                    "Gave up closing {} at its time-out. Its value is still in use, and waits for a later close",
                    options.name().orElse("a LifeLocked"));
        }
    }

    /**
     * Like {@link #close()}, but returns false if the time runs out first. New holders are still refused, and the value
     * waits for a later close, since no other thread may dispose of it.
     *
     * @throws IllegalStateException if this thread holds a reference; nothing is changed
     * @throws InterruptedException if interrupted while waiting
     */
    public boolean close(Duration timeout) throws InterruptedException {
        long start = System.nanoTime();
        Tenant<T> leaving = tenant();
        if (!leaving.lock.close(timeout)) {
            return false;
        }
        long remaining = Math.max(0, Wait.nanos(timeout)) - (System.nanoTime() - start);
        return leaving.tryDispose(disposals, disposer)
                || Wait.until(() -> leaving.tryDispose(disposals, disposer), Duration.ofNanos(remaining));
    }

    /**
     * Gives a closed wrapper a new value, with the same disposer. Weak references to the old value stay expired.
     *
     * @throws IllegalStateException unless the old value has been disposed; the caller keeps the new one
     */
    public void rearm(T value) {
        Tenant<T> next = new Tenant<>(value, options);
        Tenant<T> last = tenant();
        if (!last.isDisposed() || !tenant.compareAndSet(last, next)) {
            throw new IllegalStateException("This LifeLocked is not closed; close it before re-arming it");
        }
    }

    private Tenant<T> tenant() {
        return requireNonNull(tenant.get());
    }

    /** One value and its own lock, so that a close which races with a re-arming cannot touch the next value. */
    private static final class Tenant<T> {
        final LifeLock lock;
        final WeakRef<T> weak;
        final AtomicReference<@Nullable Thread> disposingThread = new AtomicReference<>();
        volatile @Nullable T value;
        private volatile boolean disposed;

        Tenant(T value, DomainOptions options) {
            this.lock = new LifeLock(options);
            this.value = requireNonNull(value, "value");
            this.weak = lock.weak(value);
        }

        /** Returns false if the caller must wait for another thread's disposal. */
        boolean tryDispose(Disposals disposals, Disposer<? super T> disposer) {
            Thread current = Thread.currentThread();
            if (!disposingThread.compareAndSet(null, current)) {
                return disposed || disposingThread.get() == current; // A disposer may close its own wrapper.
            }
            T last = requireNonNull(value);
            value = null;
            try {
                disposals.disposeNow(last, disposer);
            } catch (OutOfMemoryError failure) {
                value = last; // The disposer has not begun, and a later close will run it.
                disposingThread.set(null);
                throw failure;
            }
            disposed = true;
            return true;
        }

        boolean isDisposed() {
            return disposed;
        }
    }
}

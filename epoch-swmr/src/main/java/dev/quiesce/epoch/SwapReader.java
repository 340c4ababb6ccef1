package dev.quiesce.epoch;

import com.google.errorprone.annotations.CheckReturnValue;
import dev.quiesce.support.base.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The reading side of a {@link Swapper}. Any number of threads may share one, and no method waits.
 *
 * <p>A guard that is closed or belongs to another thread gets {@link IllegalStateException}. A guard or local epoch of
 * another swapper gets {@link IllegalArgumentException}.
 *
 * @param <T> the type of value
 */
public final class SwapReader<T> {
    private static final VarHandle CURRENT = Handles.field(MethodHandles.lookup(), "current", Object.class);

    private final Epochs domain;
    private volatile T current;

    SwapReader(Epochs domain, T initial) {
        this.domain = domain;
        this.current = initial;
    }

    /**
     * Returns a handle with which this thread pins the swapper.
     *
     * @throws IllegalStateException if the swapper has been closed
     */
    @CheckReturnValue
    public LocalEpoch registerReader() {
        return domain.registerReader();
    }

    /** Returns the newest value, which is safe until {@code guard} closes. */
    public T read(PinGuard guard) {
        Pin.requireProtects(guard, domain);
        return current;
    }

    /**
     * Pins, applies {@code function} to the newest value and unpins. The result must not depend on the value staying
     * open.
     *
     * @throws IllegalStateException where {@link LocalEpoch#pin} would
     */
    public <R extends @Nullable Object> R map(LocalEpoch localEpoch, Function<? super T, ? extends R> function) {
        try (PinGuard guard = localEpoch.pin()) {
            return function.apply(read(guard));
        }
    }

    /** Returns the newest value if it passes the test. It is safe until {@code guard} closes. */
    public Optional<T> filter(PinGuard guard, Predicate<? super T> predicate) {
        return Optional.of(read(guard)).filter(predicate);
    }

    void publish(T value) {
        // Pairs with read(). The store-load fence before the scan comes from retiring the old value.
        CURRENT.setRelease(this, value);
    }
}

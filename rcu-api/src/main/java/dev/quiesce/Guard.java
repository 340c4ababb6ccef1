package dev.quiesce;

import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * An open read section: what it protects is not disposed.
 *
 * <p>RCU and epochs protect everything the guard could reach, and hazard pointers only what {@code protect} returned.
 * Code that reads through {@code protect} alone is correct under every strategy.
 *
 * <p>No method waits for a writer, scans or runs a disposer. Each throws {@link IllegalStateException} on a thread
 * that does not own the guard, and each but {@link #close} does so once the guard is closed.
 *
 * <p>A {@code slot} is a hazard number: a small number from 0, private to this guard; a negative one gets
 * {@link IllegalArgumentException}. A {@code read} function may be called more than once. It must load, with at least
 * acquire semantics, a location from which an object is unlinked before it is retired. If the location belongs to a
 * node that may itself have been unlinked, the result is safe only once the caller has checked, after {@code protect}
 * returns, that the node is still linked. A guard never looks inside what it protects.
 */
public interface Guard extends AutoCloseable {
    /** Returns the value of {@code source}, safe until this guard closes however often this is called. */
    <T extends @Nullable Object> T protect(AtomicReference<T> source);

    /** Returns the value of {@code source}, safe until {@code slot} is used again or this guard closes. */
    <T extends @Nullable Object> T protect(int slot, AtomicReference<T> source);

    /**
     * Returns what {@code read} finds in {@code holder}, safe until {@code slot} is used again or this guard closes.
     * This is the form for volatile fields and {@code VarHandle}s.
     */
    <H, T extends @Nullable Object> T protect(int slot, H holder, Function<? super H, ? extends T> read);

    /**
     * Returns the handle that {@code read} finds, safe until {@code slot} is used again or this guard closes. Handles
     * are compared whole with those given to {@link ReclamationDomain#retireHandle}, so strip any mark bits.
     */
    long protectHandle(int slot, LongSupplier read);

    /**
     * As {@link #protectHandle(int, LongSupplier)}, for the handle that {@code read} finds at {@code index} of {@code
     * holder}. With a {@code read} that captures nothing, this form needs no object for each call.
     */
    default <H> long protectHandle(int slot, H holder, long index, HandleReader<? super H> read) {
        return protectHandle(slot, () -> read.read(holder, index));
    }

    /**
     * Gives up the object and the handle that {@code slot} protects, so that a long-lived guard need not hold them up. The
     * other slots stay as they are. It frees nothing where a guard {@linkplain ReclamationDomain#protectsAllReachable
     * protects all that it can reach}.
     */
    default void clear(int slot) {
        protect(slot, slot, unused -> null);
        protectHandle(slot, () -> Long.MIN_VALUE); // Every long is a handle, but this one is no address or descriptor.
    }

    /** Returns whether {@code domain} opened this guard. A method that takes a guard should refuse any other's. */
    boolean belongsTo(ReclamationDomain domain);

    /** Ends this guard's protection, and no other's. Guards may close in any order; a second call does nothing. */
    @Override
    void close();
}

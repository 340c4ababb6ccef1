package dev.quiesce.gc;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CheckReturnValue;
import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.space.HoleIndex;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A heap's settings. Immutable: each {@code with} method returns a copy, or throws {@link IllegalArgumentException}
 * for a value out of range. Capacities are rounded down to a multiple of 8 KiB.
 */
@CheckReturnValue
public final class HeapOptions {
    /** References are multiples of 8, so 32 bits can tell apart those of this much memory. */
    private static final long LARGEST_CAPACITY = 1L << 35;

    private static final long SMALLEST_CAPACITY = 8 * HoleIndex.PAGE;

    /** Fits a last-level cache, and can be evacuated in a few milliseconds even if all of it survives. */
    private static final long DEFAULT_NURSERY = 4 << 20;

    private static final HeapOptions DEFAULTS = new HeapOptions(64 << 20, 0, 128 << 10, false, null, null);

    private final long capacity;

    /** Zero leaves it to {@link #nurseryCapacity()}. */
    private final long nursery;

    final long sliceBytes;
    final boolean checking;
    final @Nullable Consumer<Throwable> failureHandler;
    final @Nullable LongConsumer pauseListener;

    private HeapOptions(
            long capacity,
            long nursery,
            long sliceBytes,
            boolean checking,
            @Nullable Consumer<Throwable> failureHandler,
            @Nullable LongConsumer pauseListener) {
        this.capacity = capacity;
        this.nursery = nursery;
        this.sliceBytes = sliceBytes;
        this.checking = checking;
        this.failureHandler = failureHandler;
        this.pauseListener = pauseListener;
    }

    /** Returns the default settings. */
    public static HeapOptions defaults() {
        return DEFAULTS;
    }

    /**
     * Sets the size to which the heap may grow, nursery included: from 64 KiB to 32 GiB. The default is 64 MiB. Before JDK
     * 22, what it takes counts against {@code -XX:MaxDirectMemorySize}.
     */
    public HeapOptions withCapacity(long bytes) {
        long rounded = inRange("capacity", bytes, SMALLEST_CAPACITY, LARGEST_CAPACITY) & -HoleIndex.PAGE;
        return new HeapOptions(rounded, nursery, sliceBytes, checking, failureHandler, pauseListener);
    }

    /**
     * Sets the nursery's size: from 8 KiB to half of the capacity, and at most 1 GiB. A smaller one makes pauses shorter
     * and more frequent. The default is an eighth of the capacity, up to 4 MiB.
     */
    public HeapOptions withNurseryCapacity(long bytes) {
        long rounded = inRange("nurseryCapacity", bytes, HoleIndex.PAGE, Arena.LARGEST_NURSERY) & -HoleIndex.PAGE;
        return new HeapOptions(capacity, rounded, sliceBytes, checking, failureHandler, pauseListener);
    }

    /** Sets how much old-space work, in bytes scanned, must be owed before a pause pays it. The default is 128 KiB. */
    public HeapOptions withSliceBytes(long bytes) {
        return new HeapOptions(
                capacity,
                nursery,
                inRange("sliceBytes", bytes, 1, LARGEST_CAPACITY),
                checking,
                failureHandler,
                pauseListener);
    }

    /**
     * Turns checking mode on or off. In it, {@link Context#safepoint} and every allocation that may collect verify the
     * heap, move every object and poison what is freed. A reference that was not rooted then fails at its next use. It
     * is for tests: each allocation takes time in proportion to the live heap.
     */
    public HeapOptions withChecking(boolean enabled) {
        return new HeapOptions(capacity, nursery, sliceBytes, enabled, failureHandler, pauseListener);
    }

    /** Gives {@code handler} whatever a disposer or the pause listener throws. The default logs an error. */
    public HeapOptions withFailureHandler(Consumer<? super Throwable> handler) {
        requireNonNull(handler, "failureHandler");
        return new HeapOptions(capacity, nursery, sliceBytes, checking, handler::accept, pauseListener);
    }

    /**
     * Gives {@code listener} the nanoseconds of each pause, after it, on the thread that collected. Several threads may
     * call it at once, and it may not use a context.
     */
    public HeapOptions withPauseListener(LongConsumer listener) {
        requireNonNull(listener, "pauseListener");
        return new HeapOptions(capacity, nursery, sliceBytes, checking, failureHandler, listener);
    }

    /** Leaves the last page of the largest heap unused, since an empty object there would have a reference of 36 bits. */
    long usableCapacity() {
        return Math.min(capacity, LARGEST_CAPACITY - HoleIndex.PAGE);
    }

    /** Checked only here, so that the two capacities can be set in either order. */
    long nurseryCapacity() {
        if (nursery > capacity / 2) {
            throw new IllegalArgumentException(
                    "nurseryCapacity must be at most half of the capacity of " + capacity + ", but was " + nursery);
        }
        return nursery != 0 ? nursery : Math.min(DEFAULT_NURSERY, capacity / 8 & -HoleIndex.PAGE);
    }

    static long inRange(String name, long bytes, long least, long most) {
        if (bytes < least || bytes > most) {
            throw new IllegalArgumentException(
                    name + " must be from " + least + " to " + most + " bytes, but was " + bytes);
        }
        return bytes;
    }
}

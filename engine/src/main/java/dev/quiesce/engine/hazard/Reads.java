package dev.quiesce.engine.hazard;

import dev.quiesce.HandleReader;
import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.support.base.OutOfLine;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The hazard-pointer read: load, publish, and load again until the two loads agree. The common forms make their first try
 * in straight-line code, which is smaller to inline than a loop.
 */
@SuppressWarnings("NullAway") // It takes AtomicReference.get() for nullable whatever T is.
public final class Reads {
    @SuppressWarnings("UnnecessaryLambda") // Linked ahead of time: its first use may come at the very end of the stack.
    private static final BiFunction<HazardSeat, AtomicReference<?>, @Nullable Object> KEEP = Reads::keep;

    private Reads() {}

    /** Protects a guard's second or later object until it closes. Out of line, so that the first stays small. */
    @SuppressWarnings("unchecked") // It came from the source.
    public static <T extends @Nullable Object> T keepAnother(HazardSeat hazards, AtomicReference<T> source) {
        return (T) OutOfLine.call(KEEP, hazards, source);
    }

    private static @Nullable Object keep(HazardSeat hazards, AtomicReference<?> source) {
        Object value = source.get();
        if (value == null || hazards.isKept(value)) {
            return value;
        }
        Object kept = intoCell(hazards, hazards.clock(), hazards.nextKeptCell(), source);
        hazards.countKept();
        return kept;
    }

    public static <T extends @Nullable Object> T intoFirst(
            HazardSeat hazards, EpochClock clock, AtomicReference<T> source) {
        T value = source.get();
        hazards.publishFirst(clock, value);
        return source.get() == value ? value : intoFirst(hazards, source, AtomicReference::get);
    }

    public static <H, T extends @Nullable Object> T intoFirst(
            HazardSeat hazards, H holder, Function<? super H, ? extends T> read) {
        T value;
        do {
            value = read.apply(holder);
            hazards.publishFirst(hazards.clock(), value);
        } while (read.apply(holder) != value);
        return value;
    }

    public static <T extends @Nullable Object> T intoCell(
            HazardSeat hazards, EpochClock clock, int cell, AtomicReference<T> source) {
        T value = source.get();
        hazards.publish(clock, cell, value);
        return source.get() == value ? value : retryIntoCell(hazards, clock, cell, source, AtomicReference::get);
    }

    public static <H, T extends @Nullable Object> T intoCell(
            HazardSeat hazards, EpochClock clock, int cell, H holder, Function<? super H, ? extends T> read) {
        T value = read.apply(holder);
        hazards.publish(clock, cell, value);
        return read.apply(holder) == value ? value : retryIntoCell(hazards, clock, cell, holder, read);
    }

    private static <H, T extends @Nullable Object> T retryIntoCell(
            HazardSeat hazards, EpochClock clock, int cell, H holder, Function<? super H, ? extends T> read) {
        T value;
        do {
            value = read.apply(holder);
            hazards.publish(clock, cell, value);
        } while (read.apply(holder) != value);
        return value;
    }

    public static <H> long handleIntoCell(
            HazardSeat hazards, EpochClock clock, int cell, H holder, long index, HandleReader<? super H> read) {
        long handle;
        do {
            handle = read.read(holder, index);
            hazards.publishHandle(clock, cell, handle);
        } while (read.read(holder, index) != handle);
        return handle;
    }
}

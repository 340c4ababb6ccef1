package dev.quiesce.engine.domain;

import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.reader.Doubt;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.engine.reader.Readers;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides when a domain that has begun to close has finished: it has no reader, and nothing left to dispose.
 *
 * <p>The readers are looked at twice. A hazard guard enters with no fence, so the first look can miss one. That look
 * ends in a flag, which such a guard reads after its first fence.
 */
final class Shutdown {
    private final EpochClock clock;
    private final Readers<?> readers;
    private final BooleanSupplier isDrained;
    private final CompletableFuture<Void> end = new CompletableFuture<>();

    /** Remembered, because a reader that is being refused looks active for a moment. */
    private volatile boolean finished;

    private volatile boolean awaited;

    Shutdown(Readers<?> readers, BooleanSupplier isDrained) {
        this.clock = readers.clock();
        this.readers = readers;
        this.isDrained = isDrained;
    }

    /**
     * Ask only once closing has begun. True is final.
     *
     * @param mayFence whether to use the heavy barrier, without which the answer may stay false
     */
    boolean isFinished(boolean mayFence) {
        if (!finished && !clock.areReadersGone() && isDeserted(mayFence)) {
            clock.declareReadersGone();
        }
        if (!finished && clock.areReadersGone() && isDrained.getAsBoolean() && isDeserted(mayFence)) {
            finished = true;
        }
        return finished;
    }

    private boolean isDeserted(boolean mayFence) {
        long target = clock.epoch();
        ReaderSeat[] seats = readers.snapshot();
        if (mayFence) {
            Doubt.dispel(seats, target);
        }
        for (ReaderSeat seat : seats) {
            if ((!mayFence && Doubt.about(seat, target)) || seat.isReading()) {
                return false;
            }
        }
        return true;
    }

    /** Returns a reader that can be seen to hold up the close. */
    @Nullable
    ReaderSeat anyReader() {
        return Arrays.stream(readers.snapshot())
                .filter(ReaderSeat::isReading)
                .findFirst()
                .orElse(null);
    }

    /** Returns a future for the end of closing, which must have begun. */
    CompletableFuture<Void> whenFinished() {
        awaited = true; // Pairs with completeIfAwaited(): either whoever finishes sees this, or we see it finished.
        completeIfAwaited(false);
        return end.copy();
    }

    /** Returns whether a future is still waiting. */
    boolean completeIfAwaited(boolean mayFence) {
        if (awaited && isFinished(mayFence)) {
            end.complete(null);
        }
        return awaited && !end.isDone();
    }
}

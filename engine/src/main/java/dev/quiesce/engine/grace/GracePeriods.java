package dev.quiesce.engine.grace;

import dev.quiesce.engine.diagnosis.Events;
import dev.quiesce.engine.dispose.RetiredList;
import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.reader.Doubt;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.engine.reader.Readers;
import dev.quiesce.engine.retire.Scanner;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The scan of every strategy whose readers protect all that they can reach. Lock-free, and each scan serves every caller.
 *
 * <p>The grace period of epoch E has ended once every seat is at E or later, or is believed to be inactive (see {@link
 * Doubt}). A reader at E or later loaded the clock after all that was unlinked before E began, so it cannot reach those
 * objects. Nor can an inactive one, whose next entry follows the scan. An entry is safe when its stamp's period has ended.
 */
public final class GracePeriods implements Scanner, Scanner.Verdict {
    /** As the epoch that a scan wants: it is to settle for what it finds, with no heavy barrier. */
    private static final long WHATEVER_IT_FINDS = Long.MAX_VALUE;

    private final EpochClock clock;
    private final Readers<?> readers;
    private final AtomicLong ended = new AtomicLong();
    private final AtomicReference<Events.@Nullable GracePeriod> traced = new AtomicReference<>();

    /** The oldest reader of the last scan. While it stays put, a stall costs a look at one seat and not at all. */
    private volatile @Nullable Blocker blocker;

    public GracePeriods(Readers<?> readers) {
        this.clock = readers.clock();
        this.readers = readers;
    }

    /**
     * Returns whether the grace period of {@code epoch} has ended, scanning only if that is not yet known.
     *
     * @param mayFence whether the scan may use the heavy barrier, without which it may never find out
     */
    public boolean hasEnded(long epoch, boolean mayFence) {
        if (ended.get() < epoch) {
            update(epoch, mayFence);
        }
        return ended.get() >= epoch;
    }

    @Override
    public Verdict scan(long oldestEpoch) {
        update(oldestEpoch, true);
        return this;
    }

    @Override
    public void moveSafe(RetiredList waiting, RetiredList safe) {
        waiting.moveUpTo(ended.get(), safe);
    }

    /** Scans, unless that cannot end the period of {@code wanted}. */
    private void update(long wanted, boolean mayFence) {
        Blocker stalled = blocker();
        if (stalled != null && stalled.epoch < wanted) {
            return;
        }
        long target = clock.epoch(); // Pairs with EpochClock.advance: the seats are loaded after the unlinks.
        if (Events.areOn()) {
            traceBegin(target);
        }
        long reached = oldestSeen(readers.snapshot(), target, mayFence ? wanted : WHATEVER_IT_FINDS);
        // Pairs with each load of it: the exits that this scan saw happen-before what any caller then disposes.
        long latest = ended.accumulateAndGet(reached, Math::max);
        if (Events.areOn()) {
            traceEnd(latest);
        }
    }

    private long oldestSeen(ReaderSeat[] seats, long target, long wanted) {
        long oldestActive = target;
        long oldestInDoubt = target;
        ReaderSeat oldest = null;
        for (ReaderSeat seat : seats) {
            long epoch = seat.epochVolatile();
            if (epoch >= oldestActive) {
                continue;
            }
            boolean inDoubt = Doubt.about(seat, target);
            if (seat.isReading()) {
                oldestActive = epoch;
                oldest = seat;
            } else if (inDoubt) {
                oldestInDoubt = Math.min(oldestInDoubt, epoch);
            }
        }
        if (oldest != null || blocker != null) {
            blocker = oldest == null ? null : new Blocker(oldest, oldestActive);
        }
        if (oldestInDoubt < oldestActive && oldestActive >= wanted) {
            Doubt.dispel(seats, oldestActive);
            return oldestSeen(seats, target, WHATEVER_IT_FINDS);
        }
        return Math.min(oldestActive, oldestInDoubt);
    }

    @Override
    public long size() {
        return readers.roughSize();
    }

    @Override
    public boolean mayFreeWaiting() {
        return blocker() == null;
    }

    @Override
    public boolean mayFreeFresh() {
        return mayFreeWaiting();
    }

    @Override
    public long holdup() {
        Blocker stalled = blocker();
        return stalled == null ? NO_HOLDUP : stalled.epoch;
    }

    @Override
    public @Nullable ReaderSeat culprit() {
        Blocker stalled = blocker();
        return stalled == null ? null : stalled.seat;
    }

    /** Returns the reader that held up the last scan, if it is still in the same section. */
    private @Nullable Blocker blocker() {
        Blocker last = blocker;
        return last != null && last.seat.epochVolatile() == last.epoch && last.seat.isReading() ? last : null;
    }

    private void traceBegin(long target) {
        if (traced.get() == null && ended.get() < target) {
            traced.compareAndSet(null, Events.beginGracePeriod(clock.name(), target));
        }
    }

    private void traceEnd(long latest) {
        Events.GracePeriod event = traced.get();
        if (event != null && event.epoch() <= latest && traced.compareAndSet(event, null)) {
            event.finish();
        }
    }

    /** A reader, and the epoch beyond which it lets no grace period end. */
    private record Blocker(ReaderSeat seat, long epoch) {}
}

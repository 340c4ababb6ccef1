package dev.quiesce.epoch;

import dev.quiesce.DomainOptions;
import dev.quiesce.engine.domain.AbstractDomain;
import dev.quiesce.engine.domain.Rehearsal;
import dev.quiesce.engine.grace.EpochSeat;
import dev.quiesce.engine.grace.GracePeriods;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.support.base.Misuse;
import dev.quiesce.support.base.Threads;
import org.jspecify.annotations.Nullable;

/**
 * Epoch-based reclamation: RCU's rule, in small batches, for readers that may keep their seat in a {@link LocalEpoch}.
 *
 * <p><b>A reader announces</b> that it is pinned, with the epoch that it last saw, and only then loads pointers.
 *
 * <p><b>A scan concludes</b> that an object is safe once no seat is pinned at an epoch before the object's stamp.
 */
final class Epochs extends AbstractDomain<EpochSeat, GracePeriods> implements EpochDomain {
    /** smr-swap's default. */
    static final int THRESHOLD = 64;

    static {
        Rehearsal.of(options -> new Epochs("epoch", options, THRESHOLD));
    }

    Epochs(String kind, DomainOptions options, int defaultThreshold) {
        super(kind, options, defaultThreshold, EpochSeat::new, EpochSeat[]::new, GracePeriods::new);
    }

    @Override
    protected EpochSeat enterSlowly(Thread current) {
        return EpochSeat.enterSlowly(readers(), current);
    }

    /** Pins the current thread's seat, or if that is not at hand finds one. Returns the seat. */
    ReaderSeat pin(@Nullable EpochSeat own, Thread current) {
        if (own == null) {
            return enterSeat(current);
        }
        own.enter(this);
        return own;
    }

    /** Scans, and returns whether every pin from before {@code epoch} has closed. */
    boolean hasEnded(long epoch) {
        return scanner().hasEnded(epoch, true);
    }

    @Override
    public LocalEpoch registerReader() {
        if (isClosed()) {
            throw Misuse.closed(name());
        }
        Thread current = Thread.currentThread();
        return new LocalEpoch(
                this, current, Threads.isVirtual(current) ? null : readers().own(current));
    }
}

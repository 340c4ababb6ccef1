package dev.quiesce.hazptr;

import dev.quiesce.DomainOptions;
import dev.quiesce.HazptrDomain;
import dev.quiesce.HazptrOwner;
import dev.quiesce.engine.domain.AbstractHazardDomain;
import dev.quiesce.engine.domain.Rehearsal;
import dev.quiesce.engine.hazard.HazardSeat;
import dev.quiesce.engine.hazard.Reads;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Threads;

/**
 * Hazard pointers.
 *
 * <p><b>A reader announces</b> each object that it is about to use, in its {@link HazardSeat}, and then checks that the
 * object is still linked: see {@link Reads}.
 *
 * <p><b>A scan concludes</b> that an object is safe if no seat names it: see {@link HazardScanner}. It collects the
 * hazards after the unlinks of all that it may dispose, so either it sees the hazard or the reader's check fails. Epochs
 * protect nothing here: they only tell a scan which entries it may judge, and whether it needs the heavy barrier.
 *
 * <p>Each guard and owner has a seat to itself, so they close in any order. A platform thread's first open guard uses
 * the thread's own seat, and all others borrow one.
 */
final class HazardDomain extends AbstractHazardDomain<HazardScanner> implements HazptrDomain {
    static {
        Rehearsal.of(HazardDomain::new);
    }

    HazardDomain(DomainOptions options) {
        super("hazptr", options, HazardScanner::new);
    }

    @Override
    protected HazardSeat enterSlowly(Thread current) {
        HazardSeat own = Threads.isVirtual(current) ? null : readers().own(current);
        return own != null && own.tryEnter(this) ? own : readers().borrowForGuard(current);
    }

    @Override
    public <T> HazptrOwner<T> newOwner() {
        Headroom.require();
        Thread current = Thread.currentThread();
        return new Owner<>(current, readers().borrowForGuard(current).holdForOwner());
    }
}

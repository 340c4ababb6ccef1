package dev.quiesce.hazptr;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.HazptrDomain;
import dev.quiesce.HazptrOwner;
import dev.quiesce.engine.domain.AbstractDomain;
import dev.quiesce.engine.domain.Rehearsal;
import dev.quiesce.engine.reader.BoundGuard;
import dev.quiesce.engine.retire.Thresholds;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Threads;
import org.jspecify.annotations.Nullable;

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
final class HazardDomain extends AbstractDomain<HazardSeat, HazardScanner> implements HazptrDomain {
    static {
        Rehearsal.of(HazardDomain::new);
    }

    HazardDomain(DomainOptions options) {
        super("hazptr", options, Thresholds.USUAL, HazardSeat::create, HazardSeat[]::new, HazardScanner::new);
    }

    @Override
    @SuppressWarnings("MustBeClosedChecker") // The interface carries the annotation.
    public Guard enter() {
        Thread current = Thread.currentThread();
        HazardSeat found = findFast(current);
        HazardSeat own = found != null && found.isIdle() ? found : null;
        // The seat is opened after the guard is allocated, which may fail.
        return new HazardGuard(current, this, own != null ? own.enter(this) : enterSlowly(current), own != null);
    }

    private HazardSeat enterSlowly(Thread current) {
        HazardSeat own = Threads.isVirtual(current) ? null : readers().own(current);
        return own != null && own.isIdle() ? own.enter(this) : borrow(current);
    }

    private HazardSeat borrow(@Nullable Thread owner) {
        return readers().borrow(owner).confirmEntry(this);
    }

    @Override
    protected BoundGuard enterUnowned() {
        return new HazardGuard(Thread.currentThread(), this, borrow(null), false);
    }

    @Override
    public <T> HazptrOwner<T> newOwner() {
        Headroom.require();
        Thread current = Thread.currentThread();
        return new Owner<>(current, borrow(current).holdForOwner());
    }
}

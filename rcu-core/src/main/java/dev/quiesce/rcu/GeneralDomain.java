package dev.quiesce.rcu;

import dev.quiesce.DomainOptions;
import dev.quiesce.engine.domain.Rehearsal;
import dev.quiesce.engine.grace.EpochSeat;
import dev.quiesce.support.base.Misuse;
import dev.quiesce.support.base.Threads;

/**
 * RCU whose readers announce each section, and so need no thread management.
 *
 * <p><b>A reader announces</b> "active" in its own seat, with the epoch that it last saw, and only then loads pointers.
 * Leaving clears the mark. A nested section just counts.
 *
 * <p><b>A scan concludes</b> that an object is safe once no seat is active at an epoch before the object's stamp, which
 * began after its unlink. A reader that is active at a later epoch has seen the unlink, and so will one that enters
 * after the scan.
 */
final class GeneralDomain extends GraceDomain<EpochSeat> {
    static {
        Rehearsal.of(GeneralDomain::new);
    }

    GeneralDomain(DomainOptions options) {
        super("rcu", options, EpochSeat::new, EpochSeat[]::new);
    }

    @Override
    protected EpochSeat enterSlowly(Thread current) {
        return EpochSeat.enterSlowly(readers(), current);
    }

    @Override
    public void readLock() {
        Thread current = Thread.currentThread();
        EpochSeat own = findFast(current);
        EpochSeat seat = own != null ? own : findSlowly(current);
        if (seat != null) {
            seat.enter(this);
        } else {
            seat = enterNewSeat(current);
        }
        seat.countReadLock();
    }

    /** Opens a section in a seat that readUnlock will find again. */
    private EpochSeat enterNewSeat(Thread current) {
        if (!Threads.isVirtual(current)) {
            return enterSlowly(current);
        }
        EpochSeat loan = readers().borrowFindable(current);
        loan.confirmEntry(this);
        return loan;
    }

    @Override
    public void readUnlock() {
        EpochSeat seat = findSeat(Thread.currentThread());
        if (seat == null) {
            throw Misuse.unmatchedReadUnlock();
        }
        seat.readUnlock();
    }

    @Override
    public boolean registerThreadNeeded() {
        return false;
    }

    @Override
    public void registerThread() {}

    @Override
    public void unregisterThread() {}

    @Override
    public boolean quiescentStateNeeded() {
        return false;
    }

    @Override
    public void quiescentState() {}

    @Override
    public void threadOffline() {}

    @Override
    public void threadOnline() {}
}

package dev.quiesce.rcu;

import dev.quiesce.DomainOptions;
import dev.quiesce.engine.domain.Rehearsal;
import dev.quiesce.engine.grace.QsbrSeat;
import dev.quiesce.engine.guard.BoundGuard;
import dev.quiesce.engine.guard.SeatGuard;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Misuse;
import dev.quiesce.support.base.Threads;

/**
 * RCU whose readers announce quiescent states in place of sections.
 *
 * <p><b>A reader announces</b> that it is online, with a fence, and after that only the epoch of each quiescent state: a
 * point at which it uses nothing that it loaded earlier. A virtual thread borrows its seat for as long as it is
 * registered, and a lease is a reader that is online until it closes.
 *
 * <p><b>A scan concludes</b> that an object is safe once every online seat has reached the object's stamp.
 */
final class QsbrDomain extends GraceDomain<QsbrSeat> {
    static {
        Rehearsal.of(QsbrDomain::new);
    }

    QsbrDomain(DomainOptions options) {
        super("qsbr", options, QsbrSeat::new, QsbrSeat[]::new);
    }

    @Override
    protected QsbrSeat enterSlowly(Thread current) {
        return openSection(current);
    }

    private QsbrSeat openSection(Thread current) {
        QsbrSeat fast = findFast(current);
        QsbrSeat seat = fast != null ? fast : seatFor("Reading", current);
        seat.openSection(this);
        return seat;
    }

    @Override
    protected BoundGuard enterUnowned() {
        return new LeasedGuard(this).sit(registerOrRefuse(readers().borrow(null)));
    }

    @Override
    public void readLock() {
        openSection(Thread.currentThread()).countReadLock();
    }

    @Override
    public void readUnlock() {
        QsbrSeat seat = findSeat(Thread.currentThread());
        if (seat == null) {
            throw Misuse.unmatchedReadUnlock();
        }
        seat.readUnlock();
    }

    @Override
    public boolean registerThreadNeeded() {
        return true;
    }

    @Override
    public void registerThread() {
        Headroom.require();
        Thread current = Thread.currentThread();
        QsbrSeat seat = findSeat(current);
        if (seat == null) {
            seat = Threads.isVirtual(current)
                    ? readers().borrowFindable(current)
                    : readers().own(current);
        } else if (seat.isRegistered()) {
            throw new IllegalStateException(
                    "Thread " + Threads.describe(current) + " is already registered with domain " + name());
        }
        registerOrRefuse(seat);
    }

    private QsbrSeat registerOrRefuse(QsbrSeat seat) {
        seat.register();
        if (isClosed()) {
            seat.leave();
            throw Misuse.closed(name());
        }
        return seat;
    }

    @Override
    public void unregisterThread() {
        QsbrSeat seat = registeredSeat("unregisterThread");
        seat.requireOutsideSection("unregisterThread");
        seat.leave();
    }

    @Override
    public boolean quiescentStateNeeded() {
        return true;
    }

    @Override
    public void quiescentState() {
        seatFor("quiescentState", Thread.currentThread()).quiescentState();
    }

    @Override
    public void threadOffline() {
        QsbrSeat seat = registeredSeat("threadOffline");
        seat.requireOnlineOutsideSection("threadOffline");
        seat.goOffline();
    }

    @Override
    public void threadOnline() {
        QsbrSeat seat = registeredSeat("threadOnline");
        if (seat.isOnline()) {
            throw new IllegalStateException("Thread " + Threads.describe(Thread.currentThread())
                    + " is already online; threadOnline() must follow threadOffline()");
        }
        seat.goOnline();
    }

    private QsbrSeat registeredSeat(String operation) {
        QsbrSeat seat = seatFor(operation, Thread.currentThread());
        if (!seat.isRegistered()) {
            throw QsbrSeat.notRegistered(operation);
        }
        return seat;
    }

    private QsbrSeat seatFor(String operation, Thread current) {
        QsbrSeat seat = findSeat(current);
        if (seat == null) {
            throw QsbrSeat.notRegistered(operation);
        }
        return seat;
    }

    /** A lease is a reader of its own, which is online until it closes. */
    private static final class LeasedGuard extends SeatGuard {
        LeasedGuard(QsbrDomain domain) {
            super(Thread.currentThread(), domain, false);
        }

        @Override
        protected void release() {
            ((QsbrSeat) seat()).leave();
        }
    }
}

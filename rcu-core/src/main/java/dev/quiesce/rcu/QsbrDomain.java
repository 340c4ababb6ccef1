package dev.quiesce.rcu;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.engine.domain.Rehearsal;
import dev.quiesce.engine.grace.SectionGuard;
import dev.quiesce.engine.reader.BoundGuard;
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
    @SuppressWarnings("MustBeClosedChecker") // The interface carries the annotation.
    public Guard enter() {
        Thread current = Thread.currentThread();
        return new QsbrGuard(current, openSection(current), false);
    }

    private QsbrSeat openSection(Thread current) {
        QsbrSeat fast = findFast(current);
        QsbrSeat seat = fast != null ? fast : seatFor("Reading", current);
        seat.openSection(this);
        return seat;
    }

    @Override
    protected BoundGuard enterUnowned() {
        return new QsbrGuard(Thread.currentThread(), registerOrRefuse(readers().borrow(null)), true);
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

    private static final class QsbrGuard extends SectionGuard {
        private final QsbrSeat seat;
        private final boolean leased;

        QsbrGuard(Thread thread, QsbrSeat seat, boolean leased) {
            super(thread);
            this.seat = seat;
            this.leased = leased;
        }

        @Override
        protected QsbrSeat seat() {
            return seat;
        }

        @Override
        protected void release() {
            if (leased) {
                seat.leave();
            } else {
                seat.closeSection();
            }
        }
    }
}

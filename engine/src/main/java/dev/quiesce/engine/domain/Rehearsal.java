package dev.quiesce.engine.domain;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.HazptrDomain;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.engine.reader.SeatPool;
import dev.quiesce.engine.reader.ThreadSeat;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.OutOfLine;
import dev.quiesce.support.base.Threads;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/**
 * Runs each kind of domain or container once, before the first real one is made.
 *
 * <p>The JVM links a class, a lambda or a use of a VarHandle when it first runs, and that takes memory and a deep stack. A
 * guard's first close could then fail halfway, and a class whose initializer fails is broken for good. So every step that
 * follows a point of no return must be reached from here. StackOverflowTest and OutOfMemoryTest find those that are not.
 */
public final class Rehearsal {
    /** It starts no thread, and makes a pass at each retirement. */
    public static final DomainOptions OPTIONS = DomainOptions.defaults()
            .withName("quiesce-rehearsal")
            .withBackgroundReclaim(false)
            .withReclaimThreshold(0);

    /** The JDK compiles a method handle anew at its 128th call. */
    private static final int CALLS_TO_SETTLE = 130;

    /** More than a thread finds cells for, so that one overflows. */
    private static final int LEASES = 9;

    static {
        run(Rehearsal::sharedParts);
    }

    private Rehearsal() {}

    /** Runs a script, for a class initializer. Never throws: the real constructor will say what is wrong. */
    public static void run(Runnable script) {
        try {
            script.run();
        } catch (RuntimeException | Error ignored) {
            // Such as a bad quiesce.fence, which an initializer could report only as a NoClassDefFoundError.
        }
    }

    /** Rehearses a strategy. */
    public static void of(Function<DomainOptions, ReclamationDomain> strategy) {
        run(() -> {
            try (ReclamationDomain domain = strategy.apply(OPTIONS)) {
                if (domain instanceof RcuDomain rcu) {
                    rcu.registerThread();
                    rcu.readLock();
                    rcu.readUnlock();
                }
                if (domain instanceof HazptrDomain hazptr) {
                    hazptr.newOwner().close();
                }
                readAndRetire(domain);
                lease(domain, LEASES);
            }
        });
    }

    /** Rehearses a loan, for a container that lends seats to virtual threads. Its own script cannot start one. */
    public static void borrowedSeat() {
        SeatPool<ThreadSeat> seats = new SeatPool<>(() -> new ThreadSeat() {});
        seats.giveBack(seats.findOrBorrow(Thread.currentThread()));
    }

    private static void readAndRetire(ReclamationDomain domain) {
        AutoCloseable resource = () -> domain.retireHandle(0, handle -> {});
        AtomicReference<AutoCloseable> source = new AtomicReference<>(resource);
        try (Guard outer = domain.enter();
                Guard inner = domain.enter()) {
            outer.protect(source);
            outer.protect(1, source);
            outer.protectHandle(0, () -> 0);
            domain.retire(resource); // It is disposed by close, and so retires its handle late.
            var unused = domain.barrierAsync();
        }
    }

    private static void lease(ReclamationDomain domain, int count) {
        try (Guard lease = domain.lease()) {
            if (count > 1) {
                lease(domain, count - 1);
            }
        }
    }

    private static void sharedParts() {
        for (int call = 0; call < CALLS_TO_SETTLE; call++) {
            Headroom.requireToClose();
            Headroom.require();
            Headroom.requireForDisposers();
            OutOfLine.call((first, second) -> first, call, call);
        }
        Threads.newDaemon("quiesce-rehearsal", () -> {});
        LockSupport.parkNanos(0);
    }
}

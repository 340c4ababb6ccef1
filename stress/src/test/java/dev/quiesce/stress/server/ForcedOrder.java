package dev.quiesce.stress.server;

import static dev.quiesce.contract.Eventually.eventually;
import static dev.quiesce.stress.twin.Edit.dropCall;
import static dev.quiesce.stress.twin.Edit.precedeCall;
import static dev.quiesce.stress.twin.Edit.redirectCall;
import static java.util.Objects.requireNonNull;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.HazptrDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import dev.quiesce.engine.domain.AbstractDomain;
import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.reader.SeatPool;
import dev.quiesce.engine.reader.ThreadSeat;
import dev.quiesce.hazptr.Hazptr;
import dev.quiesce.rcu.Rcu;
import dev.quiesce.snapshot.ReclaimerThread;
import dev.quiesce.snapshot.Storage;
import dev.quiesce.stress.twin.Edit;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReference;

/**
 * Interleavings that need a thread to be descheduled between two instructions, which a race would take days to meet. An
 * edit has the real class call {@link Interlude} there, and another makes the twin that the interleaving breaks.
 */
@SuppressWarnings({"MustBeClosedChecker", "FutureReturnValueIgnored", "ImmutableEnumChecker"}) // Each has its own JVM.
enum ForcedOrder {
    AN_UPDATE_LOOKS_JUST_BEFORE_A_READER_FILLS_ITS_CACHE(
            precedeCall("snapshot.Storage.refresh", "replace", Interlude.class),
            dropCall("snapshot.Storage.refresh", "watchStaleCaches")) {
        @Override
        void play(Duration patience) {
            Resource old = new Resource();
            Storage<Resource> storage = new Storage<>(old);
            Interlude.next(() -> storage.update(new Resource()));
            readerOf(storage).close();
            eventually("the value is disposed", patience, old::isDisposed);
        }
    },

    AN_UPDATE_ASKS_TO_BE_WATCHED_JUST_AS_A_SWEEP_FINDS_NOTHING_LEFT(
            precedeCall("snapshot.Sweeps.sweep", "observe", Interlude.class),
            redirectCall("snapshot.ReclaimerThread.sweep", "remove", Broken.class)) {
        @Override
        void play(Duration patience) {
            Resource second = new Resource();
            // Null is never disposed. A disposer that was slow would ask for a sweep, and so save the twin.
            Storage<Resource> storage = new Storage<>(null, Resource::close, new ReclaimerThread());
            Worker firstReader = readerOf(storage);
            Interlude.next(firstReader::close);
            Interlude.next(() -> {
                try (Worker secondReader = readerOf(storage)) {
                    storage.update(new Resource());
                }
                Broken.removal.run();
            });
            storage.update(second);
            eventually("both sweeps have run", Interlude.QUEUE::isEmpty);
            eventually("the value is disposed", patience, second::isDisposed);
        }
    },

    AN_OBJECT_IS_PROTECTED_AND_STAMPED_BETWEEN_A_SCAN_AND_ITS_VERDICT(
            precedeCall("engine.retire.Backlog.pass", "lock", Interlude.class),
            redirectCall("hazptr.HazardScanner.scan", "epoch", Broken.class)) {
        @Override
        void play(Duration patience) {
            HazptrDomain domain = Hazptr.newDomain(MANUAL);
            Resource held = new Resource();
            AtomicReference<Resource> source = new AtomicReference<>(held);
            Guard lease = domain.lease();
            Interlude.next(() -> {
                lease.protect(source);
                stamp(domain, source.getAndSet(new Resource()));
            });
            domain.retire(new Resource());
            domain.reclaim();
            assertFalse(held.isDisposed(), "disposed under a hazard");
        }
    },

    A_SWEEP_LOOKS_JUST_AFTER_A_DEAD_THREADS_LAST_SEAT_IS_CLAIMED(
            redirectCall("engine.reader.ThreadSeat.tryBorrow", "compareAndSet", Interlude.class),
            redirectCall("engine.reader.ThreadSeat.isAbandonedBy", "isHeld", Broken.class)) {
        @Override
        void play(Duration patience) {
            AbstractDomain<?, ?> domain = domainLastReadByTheDead();
            Interlude.next(domain.readers()::sweep);
            domain.readers().borrowForGuard(Thread.currentThread());
            assertHeldUp(domain);
        }
    },

    A_DEAD_THREADS_LAST_SEAT_IS_BORROWED_JUST_AFTER_A_SWEEP_HAS_READ_ITS_OWNER(
            precedeCall("engine.reader.SeatPool.sweep", "isAbandonedBy", Interlude.class),
            redirectCall("engine.reader.ThreadSeat.isAbandonedBy", "ownerVolatile", Broken.class)) {
        @Override
        void play(Duration patience) {
            AbstractDomain<?, ?> domain = domainLastReadByTheDead();
            Thread live = Thread.currentThread();
            ThreadSeat seat = requireNonNull(SeatPool.homeIn(domain.readers().poolCells(), live));
            Interlude.next(() -> seat.tryBorrow(live));
            domain.readers().sweep();
            assertHeldUp(domain);
        }
    };

    static final String HELD = "held";
    static final String BROKE = "broke";

    private static final DomainOptions MANUAL = DomainOptions.defaults().withBackgroundReclaim(false);

    /** Never started, and so to a sweep as good as dead. */
    private static final Thread DEAD = new Thread(() -> {});

    final Edit pause;
    final Edit twin;

    ForcedOrder(Edit pause, Edit twin) {
        this.pause = pause;
        this.twin = twin;
    }

    abstract void play(Duration patience);

    /** Takes a name, and how long to wait for what should follow. */
    public static void main(String[] arguments) {
        try {
            valueOf(arguments[0]).play(Duration.parse(arguments[1]));
            System.out.println(Interlude.QUEUE.isEmpty() ? HELD : "The interleaving was never reached");
        } catch (AssertionError failure) {
            System.out.println((Interlude.QUEUE.isEmpty() ? BROKE : "It failed too soon") + ": " + failure);
        }
        System.exit(0);
    }

    /** Returns a live, idle thread that has the current value in its cache. */
    private static Worker readerOf(Storage<Resource> storage) {
        Worker reader = new Worker("reader");
        reader.run(() -> storage.load().close());
        return reader;
    }

    /** Retires a resource and begins the epoch that follows its unlink, with no scan. */
    private static void stamp(HazptrDomain domain, Resource resource) {
        domain.retire(resource);
        domain.barrierAsync();
    }

    /** Returns a domain in which the seat that this thread would borrow is free, and remembers a dead borrower. */
    private static AbstractDomain<?, ?> domainLastReadByTheDead() {
        AbstractDomain<?, ?> domain = (AbstractDomain<?, ?>) Rcu.newDomain(MANUAL);
        domain.readers().borrowForGuard(DEAD).exit();
        return domain;
    }

    private static void assertHeldUp(ReclamationDomain domain) {
        Resource retired = new Resource();
        domain.retire(retired);
        domain.reclaim();
        assertFalse(retired.isDisposed(), "disposed under a live thread's loan");
    }

    /** What happens while the edited method is paused. Each action runs once, on a thread of its own. */
    public static final class Interlude {
        static final Queue<Worker.Action> QUEUE = new ConcurrentLinkedQueue<>();

        private Interlude() {}

        static void next(Worker.Action action) {
            QUEUE.add(action);
        }

        /** Stands in for the atomic update, and pauses just after it. */
        public static boolean compareAndSet(VarHandle field, Object holder, long expected, long value) {
            boolean updated = field.compareAndSet(holder, expected, value);
            run();
            return updated;
        }

        public static void run() {
            Worker.Action action = QUEUE.peek();
            if (action != null) {
                try (Worker rival = new Worker("rival")) {
                    rival.run(action);
                }
                QUEUE.remove();
            }
        }
    }

    /** What the twins call. */
    public static final class Broken {
        static volatile Runnable removal = () -> {};

        private Broken() {}

        /** Leaves the removal until after the sweep. */
        public static boolean remove(Set<?> watched, Object storage) {
            removal = () -> watched.remove(storage);
            return true;
        }

        /** Takes a seat that is merely claimed for one that is held. */
        public static boolean isHeld(long state) {
            return state > 0;
        }

        /** Goes by the owner that the sweep read before it read the state. */
        public static Thread ownerVolatile(Object seat) {
            return DEAD;
        }

        /** Has a scan judge every entry, whenever it was stamped. */
        public static long epoch(EpochClock unused) {
            return Long.MAX_VALUE;
        }
    }
}

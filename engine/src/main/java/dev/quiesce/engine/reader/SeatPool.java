package dev.quiesce.engine.reader;

import dev.quiesce.support.base.Threads;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lends seats to readers that should not keep one: virtual threads, leases, hazard-pointer owners. Lock-free.
 *
 * <p>A loan usually costs one compare-and-set, on a cell picked by thread id. When the cells that it tries are taken it
 * gets a new seat in an overflow map, which forgets it on return. So memory follows the loans now outstanding.
 *
 * <p>A cell gets a new seat now and then. Each loan stores its borrower, and G1's write barrier has a full fence of its
 * own unless the object that is written to is young.
 */
final class SeatPool<S extends ReaderSeat> {
    /** A power of two, and enough that threads running at one time seldom want the same cell. */
    private static final int CELLS =
            Math.max(64, 4 * Integer.highestOneBit(Runtime.getRuntime().availableProcessors()));

    /** Room for the few owners and nested guards that one thread usually has. */
    private static final int PROBES = 8;

    /** The loans of one seat. Renewing it then allocates 0.02 bytes a loan. */
    private static final int LOANS_PER_SEAT = 8192;

    private final Supplier<S> newSeat;
    private final AtomicReferenceArray<@Nullable S> cells = new AtomicReferenceArray<>(CELLS);

    /** Keyed by thread id where a loan must be found again, and otherwise by a negative serial number. */
    private final ConcurrentSkipListMap<Long, S> overflow = new ConcurrentSkipListMap<>();

    private final AtomicInteger overflowSize = new AtomicInteger();
    private final AtomicLong lastSerial = new AtomicLong();

    /** Spares a domain that has never lent a seat from looking at the cells. */
    private volatile boolean used;

    SeatPool(Supplier<S> newSeat) {
        this.newSeat = newSeat;
    }

    /** Lends a seat, with one section open, that the borrower must keep track of. A lease has no owner. */
    S borrow(@Nullable Thread owner) {
        int home = home(Thread.currentThread());
        for (int probe = 0; probe < PROBES; probe++) {
            S seat = cell((home + probe * (CELLS / PROBES + 1)) & (CELLS - 1));
            if (seat.tryBorrow()) {
                seat.owner = owner;
                return seat;
            }
        }
        return borrowOverflow(owner, lastSerial.decrementAndGet());
    }

    /** Lends a virtual thread a seat, with one section open, that {@link #find} finds. It must have no such seat. */
    S borrowFindable(Thread virtual) {
        S seat = cell(home(virtual));
        if (seat.tryBorrow()) {
            seat.owner = virtual;
            return seat;
        }
        return borrowOverflow(virtual, Threads.id(virtual));
    }

    /** The usual case of {@link #find} and {@link #borrowFindable} in one step. Returns null if it is not that case. */
    @Nullable
    S tryBorrowFindable(Thread virtual) {
        S seat = cells.get(home(virtual));
        // A free cell and an empty overflow leave no place in which the thread could have a findable seat.
        // The count pairs with this thread's own borrowOverflow; other threads' entries only send it the long way.
        if (seat == null || overflowSize.get() != 0 || !seat.tryBorrow()) {
            return null;
        }
        seat.owner = virtual;
        return seat;
    }

    /** Returns the findable seat of the current, virtual thread. */
    @Nullable
    S find(Thread virtual) {
        S seat = cells.get(home(virtual));
        // The read races with other borrowers, but only this thread can have stored this thread.
        if (seat != null && seat.owner == virtual) {
            return seat;
        }
        S overflowed = overflowSize.get() == 0 ? null : overflow.get(Threads.id(virtual));
        return overflowed != null && overflowed.owner == virtual ? overflowed : null;
    }

    /** Returns every seat whose loan began before this call and has not ended, and perhaps some others. */
    List<S> loans() {
        if (!used) {
            return List.of();
        }
        VarHandle.fullFence(); // Pairs with borrowOverflow: either we find its seat, or its reader sees our unlink.
        List<S> loans = new ArrayList<>(overflow.values());
        VarHandle.acquireFence(); // Pairs with withdraw: a reader that we found gone has finished reading.
        for (int index = 0; index < CELLS; index++) {
            S seat = cells.get(index);
            if (seat != null && seat.isOpenVolatile()) {
                loans.add(seat);
            }
        }
        return loans;
    }

    int overflowSize() {
        return overflowSize.get();
    }

    int loansInCells() {
        int size = 0;
        for (int index = 0; used && index < CELLS; index++) {
            S seat = cells.get(index);
            size += seat != null && seat.isOpenVolatile() ? 1 : 0;
        }
        return size;
    }

    /** Forgets a seat that will not be lent again. Never throws, since a guard's close calls it. */
    @SuppressWarnings("unchecked") // It was lent from here.
    void withdraw(ReaderSeat seat) {
        if (seat.loansLeft == 0) {
            cells.compareAndSet((int) seat.place, (S) seat, null);
            return;
        }
        try {
            if (overflow.remove(seat.place, seat)) {
                overflowSize.decrementAndGet();
            }
        } catch (VirtualMachineError ignored) {
            // The seat holds nothing up, and a later sweep comes here again.
        }
    }

    private static int home(Thread thread) {
        return (int) Threads.id(thread) & (CELLS - 1);
    }

    private S cell(int index) {
        S seat = cells.get(index);
        return seat != null ? seat : fillCell(index);
    }

    private S fillCell(int index) {
        S created = create(index);
        created.loansLeft = LOANS_PER_SEAT;
        S present = cells.compareAndExchange(index, null, created);
        return present != null ? present : created;
    }

    private S borrowOverflow(@Nullable Thread owner, long key) {
        S seat = create(key);
        seat.tryBorrow();
        seat.owner = owner;
        overflowSize.incrementAndGet();
        try {
            if (overflow.put(key, seat) != null) {
                overflowSize.decrementAndGet(); // It replaced one that withdraw had to leave.
            }
        } catch (OutOfMemoryError failure) {
            seat.giveBack(); // The map may have taken it before it failed.
            throw failure;
        }
        VarHandle.fullFence(); // Pairs with loans(); the map itself promises only acquire and release.
        return seat;
    }

    private S create(long place) {
        used = true; // Pairs with loans(): it precedes every loan, since every lent seat was created here.
        S seat = newSeat.get();
        seat.pool = this;
        seat.place = place;
        return seat;
    }
}

package dev.quiesce.engine.reader;

import static dev.quiesce.engine.reader.ThreadSeat.FINDABLE;
import static dev.quiesce.engine.reader.ThreadSeat.FREE;
import static dev.quiesce.engine.reader.ThreadSeat.OVERFLOW;
import static dev.quiesce.engine.reader.ThreadSeat.STATE;
import static dev.quiesce.engine.reader.ThreadSeat.WITHDRAWN;

import dev.quiesce.support.base.Threads;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lends seats to readers that should not keep one: virtual threads, leases and hazard-pointer owners. Lock-free.
 *
 * <p>A loan usually costs one compare-and-set, on the seat in the cell that the thread's id picks, its <em>home</em>.
 * When the cells that it tries are taken, it gets a new seat in an overflow map, which forgets it on return. So memory
 * follows the loans now outstanding. A ConcurrentHashMap would make every such read contend for its count, and would never
 * shrink after a million threads. {@link ThreadSeat} has the states of a loan.
 *
 * @param <S> the type of seat
 */
public final class SeatPool<S extends ThreadSeat> {
    private static final VarHandle CELL = MethodHandles.arrayElementVarHandle(ThreadSeat[].class);

    /** A power of two, and enough that threads running at one time seldom want the same cell. */
    private static final int CELLS =
            Math.max(64, 4 * Integer.highestOneBit(Runtime.getRuntime().availableProcessors()));

    /** Room for the few owners and nested guards that one thread usually has. */
    private static final int PROBES = 8;

    private final Supplier<S> newSeat;
    private final @Nullable ThreadSeat[] cells = new ThreadSeat[CELLS];

    /** Keyed by thread id where a loan must be found again, and otherwise by a negative serial number. */
    private final ConcurrentSkipListMap<Long, S> overflow = new ConcurrentSkipListMap<>();

    private final AtomicInteger overflowSize = new AtomicInteger();
    private final AtomicLong lastSerial = new AtomicLong();

    /** Spares a pool that has never lent a seat from looking at the cells. */
    private volatile boolean used;

    public SeatPool(Supplier<S> newSeat) {
        this.newSeat = newSeat;
    }

    /** Returns the cells, for a caller that keeps them at hand for {@link #homeIn}. It must not change them. */
    public @Nullable ThreadSeat[] cells() {
        return cells;
    }

    /** Returns the seat that the current thread would try first, if there is one yet. Another may have it. */
    public static @Nullable ThreadSeat homeIn(@Nullable ThreadSeat[] cells, Thread current) {
        return (ThreadSeat) CELL.getVolatile(cells, homeOf(current));
    }

    /** Lends a seat, with one section open, that the borrower must keep track of. A lease has no owner. */
    public S borrow(@Nullable Thread owner) {
        int home = homeOf(Thread.currentThread());
        for (int probe = 0; probe < PROBES; probe++) {
            S seat = filledCell((home + probe * (CELLS / PROBES + 1)) & (CELLS - 1));
            if (!seat.isOnLoan() && seat.tryBorrow(owner)) {
                return seat;
            }
        }
        return borrowOverflow(owner, lastSerial.decrementAndGet(), OVERFLOW);
    }

    /** Lends a virtual thread a seat, with one section open, that {@link #find} finds. It must have no such seat. */
    public S borrowFindable(Thread virtual) {
        S seat = filledCell(homeOf(virtual));
        return seat.tryBorrow(virtual, FINDABLE)
                ? seat
                : borrowOverflow(virtual, Threads.id(virtual), OVERFLOW | FINDABLE);
    }

    /** Returns the findable seat of the current, virtual thread. */
    public @Nullable S find(Thread virtual) {
        S seat = cell(homeOf(virtual));
        if (seat != null && seat.isFindableBy(virtual)) {
            return seat;
        }
        // The count pairs with this thread's own borrowOverflow; other threads' entries only send it the long way.
        S overflowed = overflowSize.get() == 0 ? null : overflow.get(Threads.id(virtual));
        return overflowed != null && overflowed.isFindableBy(virtual) ? overflowed : null;
    }

    /** Returns the findable seat of the current, virtual thread, or else lends it one as its last borrower left it. */
    public S findOrBorrow(Thread virtual) {
        S found = find(virtual);
        return found != null ? found : borrowFindable(virtual);
    }

    /** Ends a loan and forgets its borrower. Returns whether the seat will be lent again. It needs no memory. */
    public boolean giveBack(ThreadSeat seat) {
        seat.owner = null;
        if ((seat.state & OVERFLOW) == 0) {
            // Pairs with isOnLoan(): either that thread finds the seat free, or our next load sees what it has changed.
            STATE.setVolatile(seat, FREE);
            return true;
        }
        STATE.setRelease(seat, WITHDRAWN); // Pairs with a scan that still has the seat: our reads came before this.
        forget(seat);
        return false;
    }

    /** Returns every seat whose loan began before this call and has not ended, and perhaps some others. */
    public List<S> loans() {
        if (!used) {
            return List.of();
        }
        VarHandle.fullFence(); // Pairs with borrowOverflow: either we find its seat, or its reader sees our unlink.
        List<S> loans = new ArrayList<>(overflow.values());
        VarHandle.acquireFence(); // Pairs with forget: a reader that we found gone has finished reading.
        for (int index = 0; index < CELLS; index++) {
            S seat = cell(index);
            if (seat != null && seat.isOnLoan()) {
                loans.add(seat);
            }
        }
        return loans;
    }

    /** Visits every seat that has been on loan since before this call, and every one that awaits a borrower. */
    public void forEach(Consumer<? super S> action) {
        if (used) {
            forEachKept(action);
            for (S seat : overflow.values()) {
                action.accept(seat);
            }
        }
    }

    /** Visits the few seats that are lent again when they are given back, however many are on loan. */
    public void forEachKept(Consumer<? super S> action) {
        for (int index = 0; used && index < CELLS; index++) {
            S seat = cell(index);
            if (seat != null) {
                action.accept(seat);
            }
        }
    }

    /** Forgets dead threads. A seat that one died with leaves the pool, and is given to {@code onRemoval} once. */
    public void sweep(Consumer<? super S> onRemoval) {
        if (used) {
            forEach(seat -> sweep(seat, onRemoval));
        }
    }

    private void sweep(S seat, Consumer<? super S> onRemoval) {
        Thread owner = seat.ownerVolatile();
        if (seat.stateVolatile() == WITHDRAWN) {
            forget(seat);
        } else if (owner != null && !owner.isAlive() && seat.isAbandonedBy(owner) && remove(seat)) {
            onRemoval.accept(seat);
        }
    }

    boolean hasLent() {
        return used;
    }

    /** Returns how many loans found no cell. */
    public int overflowSize() {
        return overflowSize.get();
    }

    int size() {
        int size = overflowSize();
        for (int index = 0; used && index < CELLS; index++) {
            S seat = cell(index);
            size += seat != null && seat.isOnLoan() ? 1 : 0;
        }
        return size;
    }

    /** Never throws, since a guard's close calls it. */
    private void forget(ThreadSeat withdrawn) {
        try {
            removeFromOverflow(withdrawn);
        } catch (VirtualMachineError ignored) {
            // The seat holds nothing up, and a later sweep comes here again.
        }
    }

    private boolean remove(ThreadSeat abandoned) {
        return (abandoned.state & OVERFLOW) == 0
                ? CELL.compareAndSet(cells, (int) abandoned.place, abandoned, (ThreadSeat) null)
                : removeFromOverflow(abandoned);
    }

    private boolean removeFromOverflow(ThreadSeat seat) {
        boolean removed = overflow.remove(seat.place, seat);
        if (removed) {
            overflowSize.decrementAndGet();
        }
        return removed;
    }

    private static int homeOf(Thread thread) {
        return (int) Threads.id(thread) & (CELLS - 1);
    }

    @SuppressWarnings("unchecked") // Every seat here came from newSeat.
    private @Nullable S cell(int index) {
        return (S) (ThreadSeat) CELL.getVolatile(cells, index);
    }

    private S filledCell(int index) {
        S seat = cell(index);
        while (seat == null) {
            CELL.compareAndSet(cells, index, (ThreadSeat) null, (ThreadSeat) create(index));
            seat = cell(index);
        }
        return seat;
    }

    private S borrowOverflow(@Nullable Thread owner, long key, long flags) {
        S seat = create(key);
        seat.tryBorrow(owner, flags);
        overflowSize.incrementAndGet();
        try {
            if (overflow.put(key, seat) != null) {
                overflowSize.decrementAndGet(); // It replaced one that forget had to leave.
            }
        } catch (OutOfMemoryError failure) {
            giveBack(seat); // The map may have taken it before it failed.
            throw failure;
        }
        VarHandle.fullFence(); // Pairs with loans(); the map itself promises only acquire and release.
        return seat;
    }

    private S create(long place) {
        if (!used) {
            used = true; // Pairs with loans(): it precedes every loan, since every lent seat was created here.
        }
        S seat = newSeat.get();
        seat.pool = this;
        seat.place = place;
        return seat;
    }
}

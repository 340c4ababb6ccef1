package dev.quiesce.engine.reader;

import static java.util.Objects.requireNonNull;

import dev.quiesce.support.base.Threads;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link ThreadTable} is to platform threads: a seat for each virtual thread, but only while it reads. Lock-free.
 *
 * <p>A thread becomes the owner of the seat in the cell that its id picks, and leaves it there for the next. If that seat
 * has an owner, the thread gets a new one in an overflow map, which forgets it on return. A ConcurrentHashMap would make
 * every read contend for its count, and would never shrink after a million threads.
 *
 * @param <S> the type of seat
 */
public final class VirtualThreadSeats<S extends ThreadSeat> {
    /** A power of two, and enough that threads running at one time seldom want the same cell. */
    private static final int CELLS =
            Math.max(16, 4 * Integer.highestOneBit(Runtime.getRuntime().availableProcessors()));

    private final Supplier<S> newSeat;
    private final AtomicReferenceArray<@Nullable S> cells = new AtomicReferenceArray<>(CELLS);
    private final ConcurrentSkipListMap<Long, S> overflow = new ConcurrentSkipListMap<>();

    /** Spares a program with no virtual threads from looking at the cells. */
    private volatile boolean used;

    public VirtualThreadSeats(Supplier<S> newSeat) {
        this.newSeat = newSeat;
    }

    /** Returns the seat that the current thread has borrowed. */
    public @Nullable S find(Thread current) {
        S seat = cells.get(cellOf(current));
        // The read races with other borrowers, but only this thread can have stored this thread.
        if (seat != null && seat.owner == current) {
            return seat;
        }
        return overflow.isEmpty() ? null : overflow.get(Threads.id(current));
    }

    /** Returns the seat that the current thread has borrowed, or else lends it one as its last borrower left it. */
    public S findOrBorrow(Thread current) {
        S found = find(current);
        if (found != null) {
            return found;
        }
        S shared = cells.get(cellOf(current));
        return shared != null && shared.tryOwn(current) ? shared : borrowNew(current);
    }

    private S borrowNew(Thread current) {
        if (!used) {
            used = true; // Pairs with forEach: it precedes every loan, since every seat is created here.
        }
        S seat = newSeat.get();
        seat.owner = current;
        if (!cells.compareAndSet(cellOf(current), null, seat)) {
            overflow.put(Threads.id(current), seat);
        }
        return seat;
    }

    /** Ends the current thread's loan. Returns true if the seat will be lent again, and false if it is forgotten. */
    public boolean giveBack(S seat) {
        Thread current = requireNonNull(seat.owner);
        if (cells.get(cellOf(current)) != seat) {
            try {
                overflow.remove(Threads.id(current));
            } catch (VirtualMachineError ignored) {
                // The thread keeps its seat, idle, until it next gives it back or dies.
            }
            return false;
        }
        seat.disown();
        return true;
    }

    /** Visits every seat that has been on loan since before this call, and every one that awaits a borrower. */
    public void forEach(Consumer<? super S> action) {
        if (!used) {
            return;
        }
        for (int cell = 0; cell < CELLS; cell++) {
            S seat = cells.get(cell);
            if (seat != null) {
                action.accept(seat);
            }
        }
        overflow.values().forEach(action);
    }

    /** Forgets each seat whose borrower has died with it, and gives it to {@code onRemoval} once. */
    public void sweep(Consumer<? super S> onRemoval) {
        forEach(seat -> {
            Thread owner = seat.ownerVolatile();
            // Asked again, because the thread may have given the seat back before it died.
            if (owner != null && !owner.isAlive() && seat.ownerVolatile() == owner && remove(owner, seat)) {
                onRemoval.accept(seat);
            }
        });
    }

    private boolean remove(Thread dead, S seat) {
        return cells.compareAndSet(cellOf(dead), seat, null) || overflow.remove(Threads.id(dead), seat);
    }

    private static int cellOf(Thread thread) {
        return (int) Threads.id(thread) & (CELLS - 1);
    }
}

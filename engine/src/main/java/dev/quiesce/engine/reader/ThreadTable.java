package dev.quiesce.engine.reader;

import static java.util.Objects.requireNonNull;

import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Threads;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * One seat for each platform thread, found by thread id. It is faster than a ThreadLocal, cannot be wiped by a pool,
 * and leaves nothing in the thread that could pin a class loader. Lock-free.
 *
 * <p>{@code members} is the truth: a dense array, replaced whole, that scans walk. {@code index} is only a hint, an
 * open-addressed table that is read and written with plain accesses. A race can drop an entry from it, which its thread
 * then finds among the members and puts back. A hit is always right, because it is checked against the seat's owner and
 * only the seats of dead threads are ever removed.
 *
 * @param <S> the type of seat
 */
public final class ThreadTable<S extends ThreadSeat> {
    /** Threads of one pool have nearby ids, so this many cells keep most small programs free of collisions. */
    private static final int MIN_INDEX_LENGTH = 64;

    /** Odd, so that probing visits every cell, and large, so that it leaves a run of consecutive ids at once. */
    private static final int PROBE_STRIDE = 0x9E3779B9;

    /** Visiting this many threads costs about as much as a write, so each write may do so. */
    public static final int FEW_THREADS = 128;

    private final IntFunction<S[]> newArray;
    private final Consumer<? super S> onRemoval;
    private final AtomicReference<S[]> members;
    private @Nullable S[] index;

    /** The size at which {@link #add} next sweeps: doubling it keeps thread churn from growing the table. */
    private volatile int sweepAt = MIN_INDEX_LENGTH / 4;

    /** Creates a table that gives each dead thread's seat to {@code onRemoval}, once, which must allocate only to warn. */
    public ThreadTable(IntFunction<S[]> newArray, Consumer<? super S> onRemoval) {
        this.newArray = newArray;
        this.onRemoval = onRemoval;
        this.members = new AtomicReference<>(newArray.apply(0));
        this.index = newArray.apply(MIN_INDEX_LENGTH);
    }

    /** Returns the current thread's seat if it is where it usually is; on null, ask {@link #find}. */
    public @Nullable S findFast(Thread current) {
        @Nullable S[] cells = index;
        return findFast(cells, cells.length - 1, current);
    }

    /** Returns the index, for a caller that keeps it at hand. It stays right, if incomplete, for ever. */
    public @Nullable S[] index() {
        return index;
    }

    /**
     * As {@link #findFast(Thread)}, in an {@link #index} of any age.
     *
     * @param mask the length less one of an index of any age. Given apart, it is loaded beside the index and not after it
     */
    public static <S extends ThreadSeat> @Nullable S findFast(@Nullable S[] cells, int mask, Thread current) {
        int cell = (int) Threads.id(current) & mask;
        S seat = cell >= 0 && cell < cells.length ? cells[cell] : null;
        return seat != null && seat.owner == current ? seat : null;
    }

    /** Returns the current thread's seat, or null if it has none. */
    public @Nullable S find(Thread current) {
        @Nullable S[] cells = index;
        S hit = cells[probe(cells, current)];
        if (hit != null && hit.owner == current) {
            return hit;
        }
        for (S seat : members()) {
            if (seat.owner == current) {
                cells[probe(cells, current)] = seat;
                return seat;
            }
        }
        return null;
    }

    /** Gives a new seat to the current thread, which must have none. */
    public S add(Thread current, S seat) {
        if (members().length >= sweepAt && Headroom.fitsDisposers()) { // A sweep may log.
            sweep();
        }
        seat.owner = current;
        // Pairs with members(): a scan that misses this seat came before it, so our first load sees the unlink.
        S[] grown = members.updateAndGet(old -> append(old, seat));
        @Nullable S[] cells = index;
        if (cells.length < 2 * grown.length) {
            reindex();
        } else {
            cells[probe(cells, current)] = seat;
        }
        return seat;
    }

    /** Returns every seat, in an array that the caller must not change. */
    public S[] members() {
        return requireNonNull(members.get());
    }

    /** Removes the seats of dead threads. Everything such a thread did happens-before its seat's removal. */
    public void sweep() {
        S[] before;
        S[] live;
        do {
            before = members();
            live = withoutDead(before);
        } while (live != before && !members.compareAndSet(before, live));
        sweepAt = Math.max(MIN_INDEX_LENGTH / 4, 2 * live.length);
        if (live == before) {
            return;
        }
        int kept = 0;
        for (S seat : before) {
            if (kept < live.length && live[kept] == seat) {
                kept++;
            } else {
                release(seat);
            }
        }
        reindex();
    }

    private void release(S seat) {
        try {
            onRemoval.accept(seat);
        } catch (OutOfMemoryError ignored) {
            // Only its warning is lost. No later sweep would find the other seats.
        }
    }

    /** Sweeps if the member that {@code turn} picks is dead. Successive turns visit each, at a constant mean cost. */
    public void spotCheck(long turn) {
        S[] seats = members();
        if (seats.length > 0 && !isAlive(seats[Math.floorMod(turn, seats.length)])) {
            sweep();
        }
    }

    private S[] withoutDead(S[] seats) {
        for (S seat : seats) {
            if (!isAlive(seat)) {
                return Arrays.stream(seats).filter(ThreadTable::isAlive).toArray(newArray);
            }
        }
        return seats;
    }

    private static boolean isAlive(ThreadSeat seat) {
        Thread owner = seat.owner;
        return owner != null && owner.isAlive();
    }

    private S[] append(S[] seats, S seat) {
        S[] grown = Arrays.copyOf(seats, seats.length + 1);
        grown[seats.length] = seat;
        return grown;
    }

    /** Starts again if a sweep overtakes it, or the index would keep dead threads that no later sweep can find. */
    private void reindex() {
        S[] indexed;
        do {
            indexed = members();
            index = newIndex(indexed);
            VarHandle.fullFence(); // Pairs with sweep: either we see its removal, or its index replaces ours.
        } while (members().length < indexed.length);
    }

    private @Nullable S[] newIndex(S[] seats) {
        S[] cells = newArray.apply(Math.max(MIN_INDEX_LENGTH, 8 * Integer.highestOneBit(seats.length)));
        for (S seat : seats) {
            Thread owner = seat.owner;
            if (owner != null) {
                cells[probe(cells, owner)] = seat;
            }
        }
        return cells;
    }

    /** Returns the cell that holds the thread's seat, or else an empty one, or else any. */
    private static int probe(@Nullable ThreadSeat[] cells, Thread thread) {
        int mask = cells.length - 1;
        int cell = (int) Threads.id(thread) & mask;
        for (int tried = 0; tried < mask; tried++) {
            ThreadSeat seat = cells[cell];
            if (seat == null || seat.owner == thread) {
                break;
            }
            cell = (cell + PROBE_STRIDE) & mask;
        }
        return cell;
    }
}

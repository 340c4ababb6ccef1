package dev.quiesce.engine.reader;

import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Every reader seat of a domain: those that platform threads keep, and those on loan. Lock-free.
 *
 * @param <S> the type of seat
 */
public final class Readers<S extends ReaderSeat> {
    private final EpochClock clock;
    private final Supplier<S> newSeat;
    private final ThreadTable<S> threads;
    private final SeatPool<S> pool;
    private final Consumer<S> release = this::release;

    public Readers(EpochClock clock, Function<EpochClock, S> newSeat, IntFunction<S[]> newArray) {
        this.clock = clock;
        this.newSeat = () -> newSeat.apply(clock);
        this.threads = new ThreadTable<>(newArray, release);
        this.pool = new SeatPool<>(this.newSeat);
    }

    /** Returns the clock of these readers' domain. */
    public EpochClock clock() {
        return clock;
    }

    /** See {@link ThreadTable#index}. */
    public @Nullable S[] threadIndex() {
        return threads.index();
    }

    /** Returns the seat of the current, platform thread, which gets one on its first call. */
    public S own(Thread platform) {
        S seat = threads.find(platform);
        return seat != null ? seat : threads.add(platform, newSeat.get());
    }

    /** Returns the current thread's own seat, or for a virtual thread its findable loan. */
    public @Nullable S find(Thread current) {
        return Threads.isVirtual(current) ? pool.find(current) : threads.find(current);
    }

    /** Lends a seat, with one section open, that {@link #find} need not find. A lease has no owner. */
    public S borrow(@Nullable Thread owner) {
        return pool.borrow(owner);
    }

    /** As {@link #borrow}, and completes the entry, or throws if the domain is closing. */
    public S borrowForGuard(@Nullable Thread owner) {
        S loan = borrow(owner);
        loan.confirmEntry(clock);
        return loan;
    }

    /** Lends a seat, with one section open, to the current, virtual thread, for which {@link #find} found none. */
    public S borrowFindable(Thread virtual) {
        return pool.borrowFindable(virtual);
    }

    /** See {@link SeatPool#cells}. */
    public @Nullable ThreadSeat[] poolCells() {
        return pool.cells();
    }

    /** Returns whether a seat has ever been lent, and so may remember a thread that has died. */
    public boolean hasLent() {
        return pool.hasLent();
    }

    /**
     * Returns the seats to scan, in an array that the caller must not change. A reader that is missing joined with a
     * fence after this call began, and so sees all that was unlinked before it.
     */
    public S[] snapshot() {
        S[] kept = threads.members();
        List<S> loans = pool.loans();
        if (loans.isEmpty()) {
            return kept;
        }
        S[] all = Arrays.copyOf(kept, kept.length + loans.size());
        for (int index = 0; index < loans.size(); index++) {
            all[kept.length + index] = loans.get(index);
        }
        return all;
    }

    public int size() {
        return threads.members().length + pool.size();
    }

    /** Returns the size less a small constant at most, without touching a cache line that readers write. */
    public int roughSize() {
        return threads.members().length + pool.overflowSize();
    }

    public boolean isInsideGuard(Thread current) {
        S own = find(current);
        if (own != null && own.isInsideGuard()) {
            return true;
        }
        for (S loan : pool.loans()) {
            if (loan.holder() == current && loan.isInsideGuard()) {
                return true;
            }
        }
        return false;
    }

    /** Releases the seats of dead threads, and reports leases that were dropped unclosed. */
    public void sweep() {
        threads.sweep();
        pool.sweep(release);
        for (S loan : pool.loans()) {
            LeaseWatch lease = loan.lease;
            if (lease != null) {
                lease.reportIfDropped(clock.name());
            }
        }
    }

    private void release(S seat) {
        Thread dead = seat.owner;
        boolean inside = seat.isInsideGuard();
        seat.abandon();
        if (inside && dead != null) {
            Log.warnQuietly(
                    "Thread {} died inside a guard of domain {}, which has been released."
                            + " Close guards with try-with-resources",
                    Threads.describe(dead),
                    clock.name());
        }
    }
}

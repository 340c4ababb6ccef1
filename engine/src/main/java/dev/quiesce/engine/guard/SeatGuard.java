package dev.quiesce.engine.guard;

import dev.quiesce.HandleReader;
import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.grace.EpochSeat;
import dev.quiesce.engine.grace.QsbrSeat;
import dev.quiesce.engine.hazard.HazardSeat;
import dev.quiesce.engine.hazard.Reads;
import dev.quiesce.engine.reader.ReaderSeat;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The guard of every strategy.
 *
 * <p>A class for each strategy would read better. But the JIT inlines a call only if it has seen at most two classes
 * there, so code that serves three strategies would put each guard on the heap, and take four times as long. Where a
 * program uses one strategy, the JIT drops the branches for the others.
 * <p>All strategies therefore share these methods' profiles. Each must stay under the size at which the JIT stops
 * inlining, 2,500 bytes of machine code, even in a program that takes every branch; and none may pass the guard to a helper.
 *
 * <p>Under {@code rcu}, {@code epoch} and {@code qsbr} a section protects all that it can reach, so to protect is merely
 * to load. Under {@code hazptr} the guard has a {@link HazardSeat} to itself, and publishes each object there. Numbered
 * hazards take the even object cells. What is kept until the guard closes takes the first place and then the odd cells.
 * The counts of what must be cleared live here, where the JIT can fold them away with the guard.
 */
@SuppressWarnings("NullAway") // It takes AtomicReference.get() for nullable whatever T is.
public class SeatGuard extends BoundGuard {
    /** Keeps cell numbers and array lengths within an int. */
    private static final int MAX_SLOT = (1 << 28) - 1;

    private final EpochClock domain;
    private final boolean publishes;

    @SuppressWarnings("NullAway.Init") // Set by sit, before anyone else has this guard.
    private ReaderSeat seat;

    private boolean firstUsed;

    /** The seat's usual object, if this guard protects it. This is the strong reference that the seat lacks. */
    private @Nullable Object usual;

    private int objectCellsUsed;
    private int handleCellsUsed;

    /**
     * Creates a guard that must then be given its seat. Allocating may fail, so it comes before the section is opened.
     *
     * @param publishes whether its seat will be a {@link HazardSeat}
     */
    public SeatGuard(Thread thread, EpochClock domain, boolean publishes) {
        super(thread);
        this.domain = domain;
        this.publishes = publishes;
    }

    /** Takes charge of the section that this guard's thread has just opened. */
    public final SeatGuard sit(ReaderSeat opened) {

        seat = opened;
        return this;
    }

    /** Opens a section in the current, platform thread's own seat. False if the guard needs a seat to itself. */
    public static boolean tryEnterOwn(ReaderSeat own, EpochClock domain, boolean publishes) {
        if (publishes) {
            return ((HazardSeat) own).tryEnter(domain);
        }
        if (own instanceof QsbrSeat online) {
            online.openSection(domain);
        } else {
            ((EpochSeat) own).enter(domain);
        }
        return true;
    }

    /** Opens a section in the pool's seat that a virtual thread tries first. False if that is not to be had. */
    public static boolean tryEnterAtHome(ReaderSeat home, EpochClock domain, boolean publishes, Thread virtual) {
        if (publishes) {
            return ((HazardSeat) home).tryEnterAsBorrower(domain, virtual);
        }
        if (home instanceof QsbrSeat online) { // It is lent for as long as its thread is registered.
            if (!online.isFindableBy(virtual)) {
                return false;
            }
            online.openSection(domain);
        } else if (home.tryBorrow(virtual)) {
            home.confirmEntry(domain);
        } else {
            return false;
        }
        return true;
    }

    @Override
    public final <T extends @Nullable Object> T protect(AtomicReference<T> source) {
        requireUsable();
        if (!publishes) {
            return source.get();
        }
        HazardSeat hazards = (HazardSeat) seat;
        if (firstUsed || usual != null) {
            objectCellsUsed = Math.max(objectCellsUsed, hazards.cellsToKeepAnother());
            return Reads.keepAnother(hazards, source);
        }
        T value = source.get();
        if (value != null && hazards.isUsual(value)) {
            usual = value;
            hazards.publishUsual(domain);
            if (source.get() == value) {
                return value;
            }
            hazards.clearUsual();
            usual = null;
        }
        firstUsed = true;
        return Reads.intoFirst(hazards, domain, source);
    }

    @Override
    public final <T extends @Nullable Object> T protect(int slot, AtomicReference<T> source) {
        requireUsable(slot);
        return publishes
                ? Reads.intoCell((HazardSeat) seat, domain, useObjectCell(evenCell(slot)), source)
                : source.get();
    }

    @Override
    public final <H, T extends @Nullable Object> T protect(int slot, H holder, Function<? super H, ? extends T> read) {
        requireUsable(slot);
        return publishes
                ? Reads.intoCell((HazardSeat) seat, domain, useObjectCell(evenCell(slot)), holder, read)
                : read.apply(holder);
    }

    @Override
    public final long protectHandle(int slot, LongSupplier read) {
        return protectHandle(slot, read, 0, (supplier, index) -> supplier.getAsLong());
    }

    @Override
    public final <H> long protectHandle(int slot, H holder, long index, HandleReader<? super H> read) {
        requireUsable(slot);
        if (!publishes) {
            return read.read(holder, index);
        }
        int cell = evenCell(slot);
        handleCellsUsed = Math.max(handleCellsUsed, cell + 2);
        return Reads.handleIntoCell((HazardSeat) seat, domain, cell, holder, index, read);
    }

    @Override
    public final void clear(int slot) {
        requireUsable(slot);
        if (publishes) {
            ((HazardSeat) seat).clearCell(evenCell(slot));
        }
    }

    private int useObjectCell(int cell) {
        objectCellsUsed = Math.max(objectCellsUsed, cell + 1);
        return cell;
    }

    private static int evenCell(int slot) {
        if (slot > MAX_SLOT) {
            throw new IllegalArgumentException("slot " + slot + " would need gigabytes; number slots from 0");
        }
        return 2 * slot;
    }

    @Override
    protected final ReaderSeat seat() {
        return seat;
    }

    @Override
    @SuppressWarnings("ReachabilityFenceUsage") // What it follows cannot throw.
    protected void release() {
        if (publishes) {
            HazardSeat hazards = (HazardSeat) seat;
            if (usual != null) {
                hazards.clearUsual();
                Reference.reachabilityFence(usual);
            }
            if (firstUsed) {
                hazards.clearFirst();
            }
            if (objectCellsUsed != 0) {
                hazards.clearObjects(objectCellsUsed);
            }
            if (handleCellsUsed != 0) {
                hazards.clearHandles(handleCellsUsed);
            }

        } else if (seat instanceof QsbrSeat online) {
            online.closeSection();
            return;
        }
        seat.exit();
    }
}

package dev.quiesce.hazptr;

import dev.quiesce.HandleReader;
import dev.quiesce.engine.reader.BoundGuard;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A guard with a {@link HazardSeat} to itself. Each read loads, publishes a hazard, and loads again until the two agree.
 *
 * <p>Numbered hazards take the even object cells. What is kept until the guard closes takes the first place and then the
 * odd cells. The counts of what must be cleared live here, where the JIT can fold them away with the guard.
 */
@SuppressWarnings("NullAway") // It takes AtomicReference.get() for nullable whatever T is.
final class HazardGuard extends BoundGuard {
    /** How many recently kept objects are checked for a repeat, so that re-reading a few sources takes no room. */
    private static final int RECENT = 8;

    /** Keeps cell numbers and array lengths within an int. */
    private static final int MAX_SLOT = (1 << 28) - 1;

    private final HazardDomain domain;
    private final HazardSeat hazards;
    private final boolean knownToBeOwn;
    private boolean firstUsed;

    /** The seat's usual object, if this guard protects it. This is the strong reference that the seat lacks. */
    private @Nullable Object usual;

    private int keptInCells;
    private int objectCellsUsed;
    private int handleCellsUsed;

    HazardGuard(Thread thread, HazardDomain domain, HazardSeat hazards, boolean knownToBeOwn) {
        super(thread);
        this.domain = domain;
        this.knownToBeOwn = knownToBeOwn;
        this.hazards = hazards;
    }

    @Override
    public <T extends @Nullable Object> T protect(AtomicReference<T> source) {
        requireUsable();
        return firstUsed || usual != null ? keepAnother(source) : keepFirst(source);
    }

    private <T extends @Nullable Object> T keepFirst(AtomicReference<T> source) {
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

    private <T extends @Nullable Object> T keepAnother(AtomicReference<T> source) {
        T value = source.get();
        if (value == null || value == usual || isKept(hazards, keptInCells, value)) {
            return value;
        }
        T kept = Reads.intoCell(hazards, domain, useObjectCell(evenCell(keptInCells) + 1), source);
        keptInCells++;
        return kept;
    }

    private static boolean isKept(HazardSeat hazards, int keptInCells, Object value) {
        for (int kept = Math.max(0, keptInCells - RECENT); kept < keptInCells; kept++) {
            if (hazards.isInCell(2 * kept + 1, value)) {
                return true;
            }
        }
        return hazards.firstVolatile() == value;
    }

    @Override
    public <T extends @Nullable Object> T protect(int slot, AtomicReference<T> source) {
        requireUsable(slot);
        return Reads.intoCell(hazards, domain, useObjectCell(evenCell(slot)), source);
    }

    @Override
    public <H, T extends @Nullable Object> T protect(int slot, H holder, Function<? super H, ? extends T> read) {
        requireUsable(slot);
        return Reads.intoCell(hazards, domain, useObjectCell(evenCell(slot)), holder, read);
    }

    @Override
    public long protectHandle(int slot, LongSupplier read) {
        return protectHandle(slot, read, 0, (supplier, index) -> supplier.getAsLong());
    }

    @Override
    public <H> long protectHandle(int slot, H holder, long index, HandleReader<? super H> read) {
        requireUsable(slot);
        int cell = evenCell(slot);
        handleCellsUsed = Math.max(handleCellsUsed, cell + 2);
        return Reads.handleIntoCell(hazards, domain, cell, holder, index, read);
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
    protected HazardSeat seat() {
        return hazards;
    }

    @Override
    @SuppressWarnings("ReachabilityFenceUsage") // What it follows cannot throw.
    protected void release() {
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
        if (knownToBeOwn) {
            hazards.exitOwn();
        } else {
            hazards.exit();
        }
    }
}

package dev.quiesce.engine.hazard;

import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.fence.Fences;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.Misuse;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The hazards of one guard or owner. The first object has a place of its own; more objects, and handles, have cells in
 * arrays that grow on demand. A hazard never moves, so a scan that reads each place once cannot miss it. It is a strong
 * reference for as long as it protects, and no longer.
 *
 * <p>Every {@code publish} method is ordered before the reader's next load, with which it validates. Each pairs with
 * {@link #addHazardsTo}: either the scan sees the hazard, or the validation sees the unlink. Clearing or overwriting a
 * hazard is a release, so that the reader's use of the object happens-before its disposer.
 *
 * <p>Storing a reference into an old object runs the full fence in G1's write barrier, which would triple the cost of a
 * read. So the places for objects are made anew now and then, and stay young. They need no padding either, since each
 * reader allocates its own. A scan that still reads an old place loaded it before the new one was published, and so
 * before the validation of any hazard in that.
 *
 * <p>Even the rest of that barrier adds half to a read. Most guards protect the same object as the last one did, so the
 * seat remembers a {@link Usual} object, and for that one the reader only sets a flag.
 */
public abstract class HazardSeat extends ReaderSeat {
    private static final VarHandle FIRST = Handles.field(MethodHandles.lookup(), First.class, "object", Object.class);
    private static final VarHandle USUAL_HELD = Handles.field(MethodHandles.lookup(), "usualHeld", boolean.class);
    private static final VarHandle OBJECT = MethodHandles.arrayElementVarHandle(Object[].class);
    private static final VarHandle HANDLE = MethodHandles.arrayElementVarHandle(long[].class);

    /** The uses of one place. Renewing the first, and the usual object with it, then allocates 0.01 bytes a read. */
    private static final int USES = 4096;

    /** Unused elements at each end of the handles: a cache line's worth, against false sharing. */
    private static final int PAD = 8;

    private static final int MIN_CELLS = 8;

    /** How many recently kept objects are checked for a repeat, so that re-reading a few sources takes no room. */
    private static final int RECENT = 8;

    /** An array longer than this is dropped when its guard closes, so that later scans do not pay for it. */
    private static final int LONGEST_KEPT = 256;

    private static final Object[] NO_OBJECTS = {};
    private static final long[] NO_HANDLES = {};

    /** Used up from the start, so that the first object becomes the usual one before the JIT takes its profile. */
    private volatile First first = new First();

    /** Changed only while it is not held. */
    private volatile Usual usual = Usual.NONE;

    private boolean usualHeld;

    // A grown array is a copy, and the old one is left as it was, for any scan that is still reading it.
    private volatile @Nullable Object[] objects = NO_OBJECTS;

    /** Pairs of a handle and 1 if it is set, since every long is a valid handle. */
    private volatile long[] handles = NO_HANDLES;

    /** The guards that may still use these object cells, and how many cells the next array should have. */
    private int guardsLeft;

    private int usualCells = MIN_CELLS;

    /** How many objects the open guard keeps in the odd cells. */
    private int keptInCells;

    /** Whether an owner holds this seat, and not a guard. */
    private volatile boolean pointerOnly;

    private HazardSeat(EpochClock clock) {
        super(clock);
    }

    public static HazardSeat create(EpochClock clock) {
        return new Padded(clock);
    }

    /**
     * Opens a guard in a platform thread's own seat, unless another has it. There is no fence in any mode, since it would double the
     * cost of a read: only close needs to know of a guard that protects nothing yet, and {@link #confirmHazard} settles
     * that race.
     */
    public final boolean tryEnter(EpochClock clock) {
        if (!isIdle()) {
            return false;
        }
        markActiveWithoutFence();
        refuseIfClosing(clock);
        return true;
    }

    /** Opens a guard in a pool's seat, unless another has it. */
    public final boolean tryEnterAsBorrower(EpochClock clock, Thread current) {
        if (!tryBorrow(current)) {
            return false;
        }
        refuseIfClosing(clock);
        return true;
    }

    /** Returns whether this is the object that {@link #publishUsual} protects. */
    public final boolean isUsual(@Nullable Object object) {
        return usual.refersTo(object);
    }

    /** Protects the usual object, to which the caller must keep a strong reference until {@link #clearUsual}. */
    public final void publishUsual(EpochClock clock) {
        if (Fences.ASYMMETRIC) {
            USUAL_HELD.setRelease(this, true);
        } else {
            USUAL_HELD.setVolatile(this, true);
        }
        confirmHazard(clock);
    }

    public final void clearUsual() {
        USUAL_HELD.setRelease(this, false);
    }

    public final void publishFirst(EpochClock clock, @Nullable Object object) {
        First place = first;
        place.usesLeft--;
        if (place.usesLeft < 0) {
            place = renewFirst(object);
        }
        if (Fences.ASYMMETRIC) {
            FIRST.setRelease(place, object);
        } else {
            FIRST.setVolatile(place, object);
        }
        confirmHazard(clock);
    }

    /** The hazard goes in first, since an owner that sets the same one again must protect it without a gap. */
    private First renewFirst(@Nullable Object object) {
        First fresh = new First();
        fresh.object = object;
        fresh.usesLeft = USES;
        usual = new Usual(object);
        first = fresh;
        return fresh;
    }

    public final void clearFirst() {
        FIRST.setRelease(first, (Object) null);
    }

    public final @Nullable Object firstVolatile() {
        return FIRST.getVolatile(first);
    }

    public final void publish(EpochClock clock, int cell, @Nullable Object object) {
        @Nullable Object[] cells = objects;
        if (cell >= cells.length) {
            cells = growObjects(cell);
        }
        if (Fences.ASYMMETRIC) {
            OBJECT.setRelease(cells, cell, object);
        } else {
            OBJECT.setVolatile(cells, cell, object);
        }
        confirmHazard(clock);
    }

    /** Publishes a handle in an even cell and the one after it. */
    public final void publishHandle(EpochClock clock, int cell, long handle) {
        long[] cells = handles;
        if (cell + 1 >= cells.length - 2 * PAD) {
            cells = growHandles(cell + 1);
        }
        HANDLE.setRelease(cells, PAD + cell, handle);
        if (Fences.ASYMMETRIC) {
            HANDLE.setRelease(cells, PAD + cell + 1, 1L);
        } else {
            HANDLE.setVolatile(cells, PAD + cell + 1, 1L);
        }
        confirmHazard(clock);
    }

    // Growing is kept apart, because a protect that compiles big is not inlined, and its guard is then allocated.
    private @Nullable Object[] growObjects(int cell) {
        @Nullable Object[] grown = Arrays.copyOf(objects, Math.max(usualCells, cellsFor(cell)));
        guardsLeft = USES;
        objects = grown;
        return grown;
    }

    private long[] growHandles(int cell) {
        long[] grown = Arrays.copyOf(handles, 2 * PAD + cellsFor(cell));
        handles = grown;
        return grown;
    }

    private static int cellsFor(int cell) {
        return Math.max(MIN_CELLS, 2 * Integer.highestOneBit(cell));
    }

    /** Follows each hazard: makes it one that a scan may believe, and then sees whether the domain is closing. */
    private void confirmHazard(EpochClock clock) {
        if (Fences.ASYMMETRIC) { // The reader's half of the rule in Doubt, by which most scans need no heavy barrier.
            Fences.compilerBarrier(); // Pairs with the heavy barrier: the clock is loaded after the hazard.
            if (!isBehind(clock)) {
                return;
            }
            catchUp();
        }
        if (clock.isClosing()) {
            confirmWhileClosing();
        }
    }

    private void confirmWhileClosing() {
        if (pointerOnly) {
            clearFirst();
            throw Misuse.closed(clock().name());
        }
        // We have now fenced, so if close has not yet decided that its readers are gone, it will see this guard.
        // What the guard has protected already stays protected until it closes.
        if (clock().areReadersGone()) {
            throw Misuse.closed(clock().name());
        }
    }

    /** Returns how many object cells will be in use once one more object is kept until the guard closes. */
    public final int cellsToKeepAnother() {
        return 2 * keptInCells + 2;
    }

    /** Returns the odd cell for the next object that is kept until the guard closes. */
    final int nextKeptCell() {
        return 2 * keptInCells + 1;
    }

    final void countKept() {
        keptInCells++;
    }

    /** Returns whether the open guard is known to keep this object already. For the seat's reader only. */
    final boolean isKept(Object object) {
        for (int kept = Math.max(0, keptInCells - RECENT); kept < keptInCells; kept++) {
            if (objects[2 * kept + 1] == object) {
                return true;
            }
        }
        return firstVolatile() == object || (usualHeld && isUsual(object));
    }

    /** Gives up the object and the handle in one even cell, if there are any. */
    public final void clearCell(int cell) {
        @Nullable Object[] objectCells = objects;
        if (cell < objectCells.length) {
            OBJECT.setRelease(objectCells, cell, (Object) null);
        }
        long[] handleCells = handles;
        if (cell + 1 < handleCells.length - 2 * PAD) {
            HANDLE.setRelease(handleCells, PAD + cell + 1, 0L);
        }
    }

    public final void clearObjects(int cellsUsed) {
        @Nullable Object[] cells = objects;
        keptInCells = 0;
        guardsLeft--;
        if (guardsLeft < 0 || cells.length > LONGEST_KEPT) {
            usualCells = Math.min(cells.length, LONGEST_KEPT);
            objects = NO_OBJECTS;
            return;
        }
        for (int index = Math.min(cellsUsed, cells.length) - 1; index >= 0; index--) {
            OBJECT.setRelease(cells, index, (Object) null);
        }
    }

    public final void clearHandles(int cellsUsed) {
        long[] cells = handles;
        if (cells.length > LONGEST_KEPT) {
            handles = NO_HANDLES;
            return;
        }
        for (int index = Math.min(PAD + cellsUsed, cells.length) - 1; index >= PAD; index -= 2) {
            HANDLE.setRelease(cells, index, 0L);
        }
    }

    public final void addHazardsTo(HazardSet hazards) {
        if ((boolean) USUAL_HELD.getVolatile(this)) {
            usual.addTo(hazards); // If it has changed since, the one that we miss has been given up.
        }
        hazards.add(firstVolatile());
        @Nullable Object[] objectCells = objects;
        for (int index = 0; index < objectCells.length; index++) {
            hazards.add(OBJECT.getVolatile(objectCells, index));
        }
        long[] handleCells = handles;
        for (int index = PAD; index < handleCells.length - PAD; index += 2) {
            if ((long) HANDLE.getVolatile(handleCells, index + 1) != 0) {
                hazards.addHandle((long) HANDLE.getVolatile(handleCells, index));
            }
        }
    }

    /** Marks a borrowed seat as an owner's, which counts as a reader only while its pointer is set. */
    public final HazardSeat holdForOwner() {
        pointerOnly = true;
        return this;
    }

    public final void releaseFromOwner() {
        reset();
        exit();
    }

    @Override
    public final boolean isReading() {
        return pointerOnly ? firstVolatile() != null : super.isReading();
    }

    @Override
    protected final boolean announcesWithoutFence() {
        return true;
    }

    @Override
    protected final void reset() {
        clearUsual();
        clearFirst();

        objects = NO_OBJECTS;
        handles = NO_HANDLES;
        keptInCells = 0;
        pointerOnly = false;
    }

    private static final class First {
        @SuppressWarnings("unused") // Accessed through FIRST.
        @Nullable
        Object object;

        int usesLeft;
    }

    @SuppressWarnings("unused")
    private static final class Padded extends HazardSeat {
        private long pad0, pad1, pad2, pad3, pad4, pad5, pad6;

        Padded(EpochClock clock) {
            super(clock);
        }
    }
}

package dev.quiesce.gc.support.world;

import dev.quiesce.gc.SlotHandle;
import dev.quiesce.gc.support.memory.Arena;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What one context's stores into old objects, and its reads of weak roots, have to tell the collector. It is handed
 * over when it fills and at every pause, so all its entries date from the present phase.
 */
public final class BarrierLog {
    /** Large enough to make the lock rare, and small enough that emptying every log adds little to a pause. */
    private static final int CAPACITY = 256;

    /** A log starts this small, and doubles when it fills: a program may have very many contexts that seldom store. */
    private static final int FIRST_CAPACITY = 8;

    /** What a log needs of the old space's marker. */
    public interface Marker {
        boolean isMarking();

        /** Needs the lock. */
        void keepAlive(long reference);

        /** Returns whether marking has ended without finding an old object that a weak root still holds. */
        boolean hasMissed(long reference);
    }

    private final Arena arena;
    private final Marker marker;
    private final Runnable whenFull;
    private long[] objects = new long[FIRST_CAPACITY];
    private long[] addresses = new long[FIRST_CAPACITY];
    private @Nullable SlotHandle[] handles = new SlotHandle[FIRST_CAPACITY];
    private long[] kept = new long[FIRST_CAPACITY];
    private int slotCount;
    private int keptCount;

    BarrierLog(Arena arena, Marker marker, Runnable whenFull) {
        this.arena = arena;
        this.marker = marker;
        this.whenFull = whenFull;
    }

    /** Returns whether {@link #recordOverwrite} might have anything to say. */
    public boolean isConcerned(long previous, long value) {
        return !arena.isYoung(previous) && (arena.isYoung(value) || marker.isMarking());
    }

    /**
     * Keeps the reference that a slot is about to lose, if the marker may need it, and returns whether the slot must
     * be remembered. One that holds a young reference already is: whoever stored that saw to it.
     */
    public boolean recordOverwrite(long previous, long value) {
        if (marker.isMarking() && arena.isOld(previous)) {
            keep(previous);
        }
        return arena.isYoung(value) && !arena.isYoung(previous);
    }

    /** Remembers a slot. A plain one needs no handle. */
    public void remember(long object, long address, @Nullable SlotHandle handle) {
        if (slotCount == kept.length) {
            makeRoom();
        }
        objects[slotCount] = object;
        handles[slotCount] = handle;
        addresses[slotCount++] = address;
    }

    /**
     * Returns what the program may have of a weak root's reference. The marker's snapshot does not include it, so it is
     * reported as if a slot had lost it; once marking is over, it is too late for that.
     */
    public long strengthen(long reference) {
        if (!arena.isOld(reference)) {
            return reference;
        }
        if (marker.isMarking()) {
            keep(reference);
        }
        return marker.hasMissed(reference) ? Arena.NULL : reference;
    }

    /** Needs the lock, and either the owner's thread or a stopped owner. If it throws, it may be repeated. */
    public void drainTo(RememberedSet remembered) {
        for (int index = 0; index < slotCount; index++) {
            remembered.add(objects[index], addresses[index], handles[index]);
        }
        int drained = slotCount;
        slotCount = 0;
        Arrays.fill(handles, 0, drained, null);
        for (; keptCount > 0; keptCount--) {
            marker.keepAlive(kept[keptCount - 1]);
        }
    }

    private void makeRoom() {
        whenFull.run();
        if (kept.length < CAPACITY) {
            try {
                int length = 2 * kept.length;
                objects = new long[length];
                addresses = new long[length];
                handles = new SlotHandle[length];
                kept = new long[length]; // Last, since its length is the capacity of all four.
            } catch (OutOfMemoryError full) {
                // The log is empty, and works at its old size.
            }
        }
    }

    private void keep(long reference) {
        if (keptCount == kept.length) {
            makeRoom();
        }
        arena.sizeOf(reference); // A slot that holds rubbish is reported to this thread, not in some later pause.
        kept[keptCount++] = reference;
    }
}

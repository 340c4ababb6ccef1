package dev.quiesce.gc.support.world;

import dev.quiesce.gc.SlotHandle;
import dev.quiesce.gc.support.memory.Arena;
import java.util.ArrayList;
import java.util.List;

/**
 * What one context's stores into old objects have to tell the collector. It is handed over when it fills and at every
 * pause, so all its entries date from the present phase.
 */
public final class BarrierLog {
    /** Large enough to make the lock rare, and small enough that emptying every log adds little to a pause. */
    private static final int CAPACITY = 256;

    /** What a log needs of the old space's marker. */
    public interface Marker {
        boolean isMarking();

        void keepAlive(long reference);
    }

    private final Arena arena;
    private final Marker marker;
    private final Runnable whenFull;
    private final List<SlotHandle> slots = new ArrayList<>();
    private final long[] overwritten = new long[CAPACITY];
    private int overwrittenCount;

    public BarrierLog(Arena arena, Marker marker, Runnable whenFull) {
        this.arena = arena;
        this.marker = marker;
        this.whenFull = whenFull;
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

    public void remember(SlotHandle slot) {
        if (slots.size() == CAPACITY) {
            whenFull.run();
        }
        slots.add(slot);
    }

    /** Needs the lock, and either the owner's thread or a stopped owner. */
    public void drainTo(RememberedSet remembered) {
        slots.forEach(remembered::add);
        slots.clear();
        for (; overwrittenCount > 0; overwrittenCount--) {
            marker.keepAlive(overwritten[overwrittenCount - 1]);
        }
    }

    private void keep(long previous) {
        if (overwrittenCount == CAPACITY) {
            whenFull.run();
        }
        arena.sizeOf(previous); // A slot that holds rubbish is reported to this thread, not in some later pause.
        overwritten[overwrittenCount++] = previous;
    }
}

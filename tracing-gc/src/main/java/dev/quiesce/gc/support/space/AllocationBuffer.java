package dev.quiesce.gc.support.space;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Header;

/** A context's chunk of the nursery, in which it allocates by bumping a pointer. */
public final class AllocationBuffer {
    /** Chunks start small and double, so that many contexts that seldom allocate do not use up the nursery. */
    private static final int FIRST_CHUNK = 512;

    /** Memory is zeroed this far ahead: one bulk fill serves many objects, and they find it in the L1 cache. */
    private static final int ZERO_AHEAD = 4096;

    private final Arena arena;
    private final Runnable whenRetired;
    private int start;
    private int top;
    private int limit;

    /** The memory from {@code top} up to here is zero. */
    private int zeroed;

    private int nextChunk = FIRST_CHUNK;

    public AllocationBuffer(Arena arena, Runnable whenRetired) {
        this.arena = arena;
        this.whenRetired = whenRetired;
    }

    /** Returns whether there is room for an object of this size, which may be any value. */
    public boolean fits(long size) {
        return size >= 0 && size <= limit - top - Header.BYTES;
    }

    /** Returns the start of memory for an object that fits. */
    public int take(int footprint, boolean zero) {
        int taken = top;
        top = taken + footprint;
        if (zero && top > zeroed) {
            zeroFrom(taken);
        }
        return taken;
    }

    /** Takes a new chunk, once the last is retired, and returns its length: zero if the nursery is full. */
    public int refill(Nursery nursery, int footprint) {
        int length = Math.max(footprint, Math.min(nextChunk, nursery.largestChunk()));
        int chunk = nursery.claim(length);
        if (chunk == Arena.NO_ROOM) {
            length = footprint;
            chunk = nursery.claim(length);
        }
        if (chunk == Arena.NO_ROOM) {
            return 0;
        }
        start = chunk;
        top = chunk;
        zeroed = chunk;
        limit = chunk + length;
        nextChunk = 2 * length;
        return length;
    }

    /** Gives up the rest of the chunk, and returns the bytes that were allocated in it. */
    public int retire() {
        int allocated = top - start;
        if (allocated < limit - top) {
            nextChunk = Math.max(FIRST_CHUNK, Header.footprint(allocated));
        }
        whenRetired.run();
        start = top;
        limit = top;
        return allocated;
    }

    private void zeroFrom(int taken) {
        int from = Math.max(taken, zeroed);
        zeroed = Math.min(limit, Math.max(top, from + ZERO_AHEAD));
        arena.zero(from, zeroed);
    }
}

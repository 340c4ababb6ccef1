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
    private long start;
    private long top;
    private long limit;

    /** The memory from {@code top} up to here is zero. */
    private long zeroed;

    private long nextChunk = FIRST_CHUNK;

    public AllocationBuffer(Arena arena, Runnable whenRetired) {
        this.arena = arena;
        this.whenRetired = whenRetired;
    }

    /** Returns whether {@link #bump} will do for an object of this size, which may be any value. */
    public boolean isReady(long size, boolean zero) {
        return size >= 0 && size <= (zero ? zeroed : limit) - top - Header.BYTES;
    }

    public long bump(long footprint) {
        long taken = top;
        top = taken + footprint;
        return taken;
    }

    public boolean fits(long footprint) {
        return footprint <= limit - top;
    }

    /** Returns the start of memory for an object that fits. */
    public long take(long footprint, boolean zero) {
        if (zero && top + footprint > zeroed) {
            long from = Math.max(top, zeroed);
            long to = Math.min(limit, Math.max(top + footprint, from + ZERO_AHEAD));
            arena.zero(from, to);
            zeroed = to; // Only now, since the stack may have overflowed.
        }
        return bump(footprint);
    }

    /** Takes a new chunk, once the last is retired, and returns its length: zero if the nursery is full. */
    public long refill(Nursery nursery, long footprint) {
        long length = Math.max(footprint, Math.min(nextChunk, nursery.largestChunk()));
        long chunk = nursery.claim(length);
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
    public long retire() {
        long allocated = top - start;
        if (allocated < limit - top) {
            nextChunk = Math.max(FIRST_CHUNK, Header.footprint(allocated));
        }
        whenRetired.run();
        start = top;
        zeroed = top;
        limit = top;
        return allocated;
    }
}

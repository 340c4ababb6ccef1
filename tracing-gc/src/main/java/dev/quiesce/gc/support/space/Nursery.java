package dev.quiesce.gc.support.space;

import dev.quiesce.gc.support.memory.Arena;
import java.util.concurrent.atomic.AtomicInteger;

/** The memory of new objects, from address zero up. Contexts take it in chunks, and a collection empties it whole. */
public final class Nursery {
    /** Small enough to stay in cache while it is filled, and to leave little unused when a collection comes. */
    private static final int LARGEST_CHUNK = 32 * 1024;

    private final Arena arena;
    private final int end;
    private final boolean checking;

    /** Only divides the memory among threads: a pause orders one use of a chunk before the next. */
    private final AtomicInteger top = new AtomicInteger();

    private int bottom;

    public Nursery(Arena arena, int end, boolean checking) {
        this.arena = arena;
        this.end = end;
        this.checking = checking;
        if (checking) {
            arena.poison(0, end);
        }
    }

    public int usedBytes() {
        return top.get() - bottom;
    }

    /** Returns the footprint above which an object is allocated in the old space. */
    public int largestObject() {
        return Math.min(LARGEST_CHUNK, end / 8);
    }

    /** Returns how much a context may take beyond its present need: in checking mode, nothing. */
    public int largestChunk() {
        return checking ? 0 : largestObject();
    }

    public boolean hasRoom(int length) {
        return length <= end - top.get();
    }

    public boolean isUsed(int from, int to) {
        return from >= bottom && to <= top.get();
    }

    /** Returns the start of {@code length} bytes, or {@link Arena#NO_ROOM}. Any running context may call it. */
    public int claim(int length) {
        while (true) {
            int start = top.get();
            if (length > end - start) {
                return Arena.NO_ROOM;
            }
            if (top.compareAndSet(start, start + length)) {
                return start;
            }
        }
    }

    /** Frees everything. Checking mode goes on from the same place, so that stale references keep meeting poison. */
    public void reset() {
        if (checking) {
            arena.poison(bottom, top.get());
        }
        bottom = checking && hasRoom(end / 2) ? top.get() : 0;
        top.set(bottom);
    }
}

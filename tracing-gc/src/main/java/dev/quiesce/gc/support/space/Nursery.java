package dev.quiesce.gc.support.space;

import dev.quiesce.gc.support.memory.Arena;
import java.util.concurrent.atomic.AtomicLong;

/** The memory of new objects, from address zero up. Contexts take it in chunks, and a collection empties it whole. */
public final class Nursery {
    /** Small enough to stay in cache while it is filled, and to leave little unused when a collection comes. */
    private static final int LARGEST_CHUNK = 32 * 1024;

    private final Arena arena;
    private final long end;
    private final boolean checking;

    /** Only divides the memory among threads: a pause orders one use of a chunk before the next. */
    private final AtomicLong top = new AtomicLong();

    private long bottom;

    public Nursery(Arena arena, boolean checking) {
        this.arena = arena;
        this.end = arena.nurseryEnd;
        this.checking = checking;
        arena.takeNursery();
        if (checking) {
            arena.poison(0, end);
        }
    }

    public long usedBytes() {
        return top.get() - bottom;
    }

    /** Returns the footprint above which an object is allocated in the old space. */
    public long largestObject() {
        return Math.min(LARGEST_CHUNK, end / 8);
    }

    /** Returns how much a context may take beyond its present need: in checking mode, nothing. */
    public long largestChunk() {
        return checking ? 0 : largestObject();
    }

    public boolean hasRoom(long length) {
        return length <= end - top.get();
    }

    public boolean isUsed(long from, long to) {
        return from >= bottom && to <= top.get();
    }

    /** Returns the start of {@code length} bytes, or {@link Arena#NO_ROOM}. Any running context may call it. */
    public long claim(long length) {
        while (true) {
            long start = top.get();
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

    /** Frees all but the first {@code bytes}, into which a compaction has slid the survivors. */
    public void keepOnly(long bytes) {
        if (checking) {
            arena.poison(bytes, top.get());
        }
        bottom = 0;
        top.set(bytes);
    }
}

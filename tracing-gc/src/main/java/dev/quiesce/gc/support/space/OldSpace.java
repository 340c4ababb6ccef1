package dev.quiesce.gc.support.space;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Bitmap;
import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.memory.NativeMemory;

/**
 * The memory of promoted and large objects, which only a compaction moves. Guarded by the heap's lock.
 *
 * <p>Two bitmaps cover the whole extent of each object: one for memory in use, one for memory marked in this cycle.
 * Sweeping a page puts the marks in place of the other. It reads no object. Memory that is claimed ahead of the
 * sweep is marked at once, so that it survives the cycle; behind the sweep, and between cycles, no mark is set.
 */
public final class OldSpace {
    /** Smaller holes are used last: each costs a search, and holds only a few objects. */
    private static final int PREFERRED_HOLE = 256;

    /** Below the old space, it holds the young objects that the last full collection found alive. */
    public final Bitmap used;

    public final Bitmap marks;

    /** Lent to the marker and the compactor. It grows with the heap, so neither can fail for want of it. */
    public final Bitmap spare;

    private final Arena arena;
    private final long start;
    private final long end;
    private final boolean checking;
    private final HoleIndex holes;

    /** The memory below this address, and its part of each table, has been taken. */
    private long taken;

    private long usedBytes;

    /** Nothing at or above this address is in use. */
    private long highWater;

    /** Where the sweep of this cycle has yet to reach; {@code end} between cycles. */
    private long unswept;

    /** In checking mode, where the next search begins, so that freed memory stays poisoned for as long as it can. */
    private long rover;

    public OldSpace(Arena arena, boolean checking) {
        this.arena = arena;
        this.start = arena.nurseryEnd;
        this.end = arena.capacity;
        this.checking = checking;
        used = new Bitmap(arena.memory, end);
        marks = new Bitmap(arena.memory, end);
        spare = new Bitmap(arena.memory, end);
        holes = new HoleIndex(arena.memory, used, end);
        extendBitmaps(start);
        taken = start;
        highWater = start;
        unswept = end;
        rover = start;
    }

    public long capacity() {
        return end - start;
    }

    public long usedBytes() {
        return usedBytes;
    }

    /** Returns the end of the last page that may be in use. */
    public long top() {
        return (highWater + HoleIndex.PAGE - 1) & -HoleIndex.PAGE;
    }

    /** Returns the start of a hole of at least {@code length} bytes, growing if need be, or {@link Arena#NO_ROOM}. */
    public long findHole(long length) {
        long hole = checking ? holes.scan(rover, taken, length) : holes.find(Math.max(length, PREFERRED_HOLE));
        if (hole == Arena.NO_ROOM) {
            hole = holes.find(length);
        }
        while (hole == Arena.NO_ROOM && length <= capacity() - usedBytes && growTo(taken + 1)) {
            hole = holes.find(length);
        }
        return hole;
    }

    /** Grows before a pause that may promote {@code bytes}, so that it seldom has to grow within one. */
    public void growAhead(long bytes) {
        growTo(Math.min(end, highWater + Math.min(bytes, Arena.SEGMENT)));
    }

    /** Takes the memory below an address, and returns false if that is beyond the capacity or is refused. */
    public boolean growTo(long address) {
        try {
            while (taken < address && address <= end) {
                long to = Math.min(end, (taken + Arena.SEGMENT) & -Arena.SEGMENT);
                arena.extendTo(to);
                extendBitmaps(to);
                holes.extend(taken, to);
                taken = to;
            }
        } catch (NativeMemory.Refused e) {
            return false; // The refusal is kept, for an allocation that finds no other way.
        }
        return address <= end;
    }

    /** Claims a hole, or its first {@code most} bytes, and returns the end of what it claimed. */
    public long claim(long hole, long most) {
        long to = used.nextSet(hole, hole + Math.min(most, taken - hole));
        used.set(hole, to);
        marks.set(Math.max(hole, unswept), to);
        holes.update(hole, to);
        usedBytes += to - hole;
        highWater = Math.max(highWater, to);
        rover = to;
        return to;
    }

    /** Gives back memory that was claimed during this pause. */
    public void release(long from, long to) {
        if (from < to) {
            used.clear(from, to);
            marks.clear(from, to);
            holes.update(from, to);
            usedBytes -= to - from;
            rover = from;
        }
    }

    public boolean isUsed(long address) {
        return used.get(address);
    }

    public boolean isUsed(long from, long to) {
        return to <= taken && used.nextClear(from, to) == to;
    }

    public boolean isMarked(long object) {
        return marks.get(Header.startOf(object));
    }

    /** Marks an object, and returns false if it was marked already. A full collection marks young ones too. */
    public boolean mark(long object, long footprint) {
        return marks.setIfClear(Header.startOf(object), Header.startOf(object) + footprint);
    }

    /** Returns whether the rest of the sweep would free any of this range. */
    public boolean wouldSweep(long from, long to) {
        return marks.nextClear(Math.max(from, unswept), to) < to;
    }

    public void beginCycle() {
        unswept = start;
    }

    /** Forgets a cycle, at whatever point it has reached. */
    public void cancelCycle() {
        marks.clear(0, highWater);
        unswept = end;
    }

    /** Ends a cycle that traced through the nursery. */
    public void sweepYoungMarks() {
        used.takeOver(marks, 0, start);
    }

    /** Takes note that a compaction has left {@code bytes} in use, all together, {@code gap} from the bottom. */
    public void compacted(long gap, long bytes) {
        long newTop = start + gap + bytes;
        if (checking) {
            arena.poison(start, start + gap);
            arena.poison(newTop, highWater);
        }
        used.clear(start, start + gap);
        used.set(start + gap, newTop);
        used.clear(newTop, highWater);
        if (Math.max(highWater, newTop) > start) {
            holes.update(start, Math.max(highWater, newTop));
        }
        usedBytes = bytes;
        highWater = newTop;
        rover = newTop;
    }

    /** Sweeps up to {@code pages} pages, and returns whether that ended the cycle. */
    public boolean sweep(long pages) {
        long from = unswept;
        long to = from + HoleIndex.PAGE * Math.min(pages, (top() - from) / HoleIndex.PAGE);
        if (checking) {
            poisonUnmarked(from, to);
        }
        long freed = used.takeOver(marks, from, to);
        if (freed > 0) {
            holes.update(from, to);
            usedBytes -= freed;
        }
        unswept = to >= highWater ? end : to;
        return unswept == end;
    }

    private void extendBitmaps(long to) {
        used.extendTo(to);
        marks.extendTo(to);
        spare.extendTo(to);
    }

    private void poisonUnmarked(long from, long to) {
        long run = used.nextSet(from, to);
        while (run < to) {
            long runEnd = used.nextClear(run, to);
            long dead = marks.nextClear(run, runEnd);
            long deadEnd = marks.nextSet(dead, runEnd);
            arena.poison(dead, deadEnd);
            run = used.nextSet(deadEnd, to);
        }
    }
}

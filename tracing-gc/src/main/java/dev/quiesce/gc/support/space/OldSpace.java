package dev.quiesce.gc.support.space;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Bitmap;
import dev.quiesce.gc.support.memory.Header;

/**
 * The memory of promoted and large objects, which stay where they are put. Guarded by the heap's lock.
 *
 * <p>Two bitmaps cover the whole extent of each object: one for memory in use, one for memory marked in this cycle.
 * Sweeping a page is their intersection. It reads no object, and clears the marks as it goes. Memory that is claimed
 * ahead of the sweep is marked at once, so that it survives the cycle; behind the sweep, and between cycles, no mark
 * is set.
 */
public final class OldSpace {
    /** Smaller holes are used last: each costs a search, and holds only a few objects. */
    private static final int PREFERRED_HOLE = 256;

    private final Arena arena;
    private final int start;
    private final int end;
    private final boolean checking;
    private final Bitmap used;
    private final Bitmap marks;
    private final HoleIndex holes;

    private int usedBytes;

    /** Nothing at or above this address has ever been used. */
    private int highWater;

    /** Where the sweep of this cycle has yet to reach; {@code end} between cycles. */
    private int unswept;

    /** In checking mode, where the next search begins, so that freed memory stays poisoned for as long as it can. */
    private int rover;

    public OldSpace(Arena arena, int start, int end, boolean checking) {
        this.arena = arena;
        this.start = start;
        this.end = end;
        this.checking = checking;
        used = new Bitmap(end);
        marks = new Bitmap(end);
        holes = new HoleIndex(used, end);
        holes.update(start, end);
        highWater = start;
        unswept = end;
        rover = start;
    }

    public int capacity() {
        return end - start;
    }

    public int usedBytes() {
        return usedBytes;
    }

    /** Returns the start of a hole of at least {@code length} bytes, or {@link Arena#NO_ROOM}. */
    public int findHole(int length) {
        int hole = checking ? holes.scan(rover, end, length) : holes.find(Math.max(length, PREFERRED_HOLE));
        return hole == Arena.NO_ROOM ? holes.find(length) : hole;
    }

    /** Claims a hole, or its first {@code most} bytes, and returns the end of what it claimed. */
    public int claim(int hole, int most) {
        int to = used.nextSet(hole, hole + Math.min(most, end - hole));
        used.set(hole, to);
        marks.set(Math.max(hole, unswept), to);
        holes.update(hole, to);
        usedBytes += to - hole;
        highWater = Math.max(highWater, to);
        rover = to;
        return to;
    }

    /** Gives back memory that was claimed during this pause. */
    public void release(int from, int to) {
        if (from < to) {
            used.clear(from, to);
            marks.clear(from, to);
            holes.update(from, to);
            usedBytes -= to - from;
            rover = from;
        }
    }

    public boolean isUsed(int address) {
        return used.get(address);
    }

    public boolean isUsed(int from, int to) {
        return to <= end && used.nextClear(from, to) == to;
    }

    public boolean isMarked(long object) {
        return marks.get(Header.startOf(object));
    }

    /** Marks an object. A full collection marks young ones too. */
    public void mark(long object, int footprint) {
        marks.set(Header.startOf(object), Header.startOf(object) + footprint);
    }

    /** Returns whether the rest of the sweep would free any of this range. */
    public boolean wouldSweep(int from, int to) {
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

    public void clearYoungMarks() {
        marks.clear(0, start);
    }

    /** Sweeps up to {@code pages} pages, and returns whether that ended the cycle. */
    public boolean sweep(long pages) {
        int from = unswept;
        int to =
                from + HoleIndex.PAGE * (int) Math.min(pages, (highWater - from + HoleIndex.PAGE - 1) / HoleIndex.PAGE);
        if (checking) {
            poisonUnmarked(from, to);
        }
        int freed = used.retain(marks, from, to);
        marks.clear(from, to);
        if (freed > 0) {
            holes.update(from, to);
            usedBytes -= freed;
        }
        unswept = to >= highWater ? end : to;
        return unswept == end;
    }

    private void poisonUnmarked(int from, int to) {
        int run = used.nextSet(from, to);
        while (run < to) {
            int runEnd = used.nextClear(run, to);
            int dead = marks.nextClear(run, runEnd);
            int deadEnd = marks.nextSet(dead, runEnd);
            arena.poison(dead, deadEnd);
            run = used.nextSet(deadEnd, to);
        }
    }
}

package dev.quiesce.gc.support.trace;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.memory.WorkList;
import dev.quiesce.gc.support.space.OldSpace;
import dev.quiesce.gc.support.world.BarrierLog;
import dev.quiesce.gc.support.world.Resources;
import dev.quiesce.gc.support.world.World;
import java.util.function.LongPredicate;
import java.util.function.LongUnaryOperator;

/**
 * Collects the old space in slices, each within a pause and a budget: it marks, then sifts the owners of resources,
 * then sweeps. Guarded by the heap's lock.
 *
 * <p>Marking keeps a snapshot at the beginning. A cycle starts when the nursery is empty, by marking what the roots
 * hold. From then on the write barrier reports each reference that an old slot loses, and whatever enters the old
 * space is born marked. All that was reachable at the start is therefore found, and the program can reach nothing
 * else that is older. So roots and young objects are never looked at again, and marking is over as soon as the stack
 * and the barrier logs are empty together: there is no final pause of unbounded length.
 */
public final class OldCycle implements Scan.Edges, BarrierLog.Marker {
    // Budgets are in bytes scanned. Other work is priced by the time it takes, relative to scanning.
    private static final int OBJECT_COST = 24;
    private static final int RESOURCE_COST = 32;
    private static final int PAGE_COST = 256;

    /** That of an array of 4-byte slots, each of which leads to a new object. */
    private static final int MOST_COST_PER_BYTE = 4;

    private enum Phase {
        IDLE,
        MARKING,
        SIFTING,
        SWEEPING
    }

    private final Arena arena;
    private final OldSpace old;
    private final World world;
    private final Resources resources;
    private final Scan scan;
    private final LongPredicate isMarked;
    private final LongUnaryOperator markRoot = this::markRoot;

    /** Objects that are marked but not yet scanned. */
    private final WorkList stack;

    /** Changes only in a pause, so running contexts may read it without the lock. */
    private Phase phase = Phase.IDLE;

    private boolean tracingYoung;
    private boolean scanPaused;
    private long budget;
    private long markedBytes;

    public OldCycle(Arena arena, OldSpace old, World world, Resources resources, Scan scan) {
        this.arena = arena;
        this.old = old;
        this.world = world;
        this.resources = resources;
        this.scan = scan;
        isMarked = old::isMarked;
        stack = new WorkList(old.spare, arena.capacity);
    }

    public boolean isIdle() {
        return phase == Phase.IDLE;
    }

    @Override
    public boolean isMarking() {
        return phase == Phase.MARKING;
    }

    /** Returns the bytes that were reachable when the last cycle began. */
    public long markedBytes() {
        return markedBytes;
    }

    @Override
    public boolean hasMissed(long reference) {
        if (phase != Phase.SIFTING) {
            return false;
        }
        synchronized (world) {
            return !old.isMarked(reference);
        }
    }

    /** Starts a cycle. The nursery must be empty. */
    public void begin() {
        markRoots(false);
    }

    /** Does about {@code bytes} of work, and returns whether that ended the cycle. */
    public boolean advance(long bytes) {
        budget = bytes;
        if (phase == Phase.MARKING && mark()) {
            phase = Phase.SIFTING;
            resources.beginSifting();
        }
        long left = Math.max(0, budget);
        if (phase == Phase.SIFTING && resources.sift(1 + left / RESOURCE_COST, isMarked)) {
            phase = Phase.SWEEPING;
        }
        if (phase == Phase.SWEEPING && old.sweep(1 + left / PAGE_COST)) {
            phase = Phase.IDLE;
        }
        return isIdle();
    }

    /** Replaces any cycle under way with a whole one. It traces through the nursery, which need not be empty. */
    public void runWhole() {
        if (phase == Phase.SIFTING) {
            // Or else a weak root could bring back an object that has lost its resource.
            resources.sift(Long.MAX_VALUE, isMarked);
        }
        if (!isIdle()) {
            cancel();
        }
        markRoots(true);
        while (!advance(Long.MAX_VALUE)) {}
        resources.siftYoung(isMarked);
        old.sweepYoungMarks();
    }

    /** Marks the object, unless it is null, or young and so newer than the snapshot. */
    @Override
    public void keepAlive(long reference) {
        if (reference == Arena.NULL || (!tracingYoung && arena.isYoung(reference))) {
            return;
        }
        long footprint = Header.footprint(arena.sizeOf(reference));
        if (old.mark(reference, footprint)) {
            stack.push(reference);
            markedBytes += footprint;
            budget -= OBJECT_COST / 2;
        }
    }

    @Override
    public long visit(long object, long address, long reference) {
        keepAlive(reference);
        return KEEP;
    }

    private long markRoot(long root) {
        keepAlive(root);
        return root;
    }

    /** Marks that were left half made must never reach the sweep. Nothing has been freed on their strength. */
    private void cancel() {
        phase = Phase.IDLE;
        scanPaused = false;
        stack.clear();
        old.cancelCycle();
    }

    private void markRoots(boolean tracingYoung) {
        this.tracingYoung = tracingYoung;
        phase = Phase.MARKING;
        markedBytes = 0;
        try {
            old.beginCycle();
            world.replaceRoots(markRoot);
        } catch (Throwable failure) {
            cancel();
            throw failure;
        }
    }

    /** Scans until the budget is spent, and returns whether nothing is left to scan. */
    private boolean mark() {
        try {
            while (scanPaused || !stack.isEmpty()) {
                if (budget <= 0) {
                    return false;
                }
                long step = 1 + budget / MOST_COST_PER_BYTE;
                long scanned = scanPaused ? scan.resume(this, step) : scan.start(this, stack.pop(), step);
                scanPaused = scan.isPaused();
                budget -= scanned + OBJECT_COST / 2;
            }
            return true;
        } catch (Throwable failure) {
            cancel();
            throw failure;
        }
    }
}

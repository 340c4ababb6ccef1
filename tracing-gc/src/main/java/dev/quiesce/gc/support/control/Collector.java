package dev.quiesce.gc.support.control;

import dev.quiesce.gc.HeapStats;
import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.space.AllocationBuffer;
import dev.quiesce.gc.support.space.Nursery;
import dev.quiesce.gc.support.space.OldSpace;
import dev.quiesce.gc.support.trace.Compactor;
import dev.quiesce.gc.support.trace.Evacuator;
import dev.quiesce.gc.support.trace.OldCycle;
import dev.quiesce.gc.support.trace.Scan;
import dev.quiesce.gc.support.trace.Verifier;
import dev.quiesce.gc.support.world.Cell;
import dev.quiesce.gc.support.world.Contexts;
import dev.quiesce.gc.support.world.Mutator;
import dev.quiesce.gc.support.world.RememberedSet;
import dev.quiesce.gc.support.world.Resources;
import dev.quiesce.gc.support.world.World;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;

/**
 * Finds memory for allocations that miss their buffer, and decides what each pause does.
 *
 * <p>An ordinary pause is one evacuation or one slice of an {@link OldCycle}, and neither depends on how much is live.
 * Every survivor is promoted, so an evacuation leaves the nursery and the remembered set empty. Only when the old
 * space has no room does a pause collect everything, and only if that leaves no hole large enough does it compact.
 */
public final class Collector {
    /** In checking mode, an object that only compactions move is back in its old place after this many. */
    private static final int CHECKING_GAPS = 31;

    /** How many contexts that have not run lately an ordinary pause looks at, to see whether their threads have ended. */
    private static final int IDLE_CONTEXTS_A_PAUSE = 256;

    public final World world = new World();
    public final Resources resources = new Resources(world);
    public final Arena arena;
    final Counters counters = new Counters();

    private final RememberedSet remembered = new RememberedSet();
    private final boolean checking;
    private final Nursery nursery;
    private final OldSpace old;
    private final OldCycle cycle;
    private final Evacuator evacuator;
    private final Compactor compactor;
    private final Verifier verifier;
    private final Pacer pacer;

    /** Asks for an early evacuation. Written under the lock; a context that sees it set takes the lock. */
    private volatile boolean evacuationDue;

    /**
     * The survivors did not fit even after a compaction. Another would only repeat that, so when the nursery is full,
     * objects go straight into the old space for as long as it has room.
     */
    private boolean exhausted;

    /** The index of the last of those contexts that a pause looked at. */
    private int lastLookedAt;

    /** Takes two scans, since the marker's may stay paused from one slice to the next. */
    public Collector(Arena arena, long sliceBytes, boolean checking, Scan marking, Scan copying) {
        this.arena = arena;
        this.checking = checking;
        nursery = new Nursery(arena, checking);
        old = new OldSpace(arena, checking);
        pacer = new Pacer(old, arena.nurseryEnd, sliceBytes);
        cycle = new OldCycle(arena, old, world, resources, marking);
        evacuator = new Evacuator(arena, old, world, remembered, resources, copying);
        compactor = new Compactor(arena, nursery, old, world, remembered, resources, copying);
        verifier = new Verifier(arena, nursery, old, cycle, remembered, copying);
    }

    /** Returns the state for a new context of the calling thread. */
    public Mutator newMutator(Runnable whenBufferRetired, Runnable goOffline) {
        return new Mutator(arena, new AllocationBuffer(arena, whenBufferRetired), cycle, this::flush, goOffline);
    }

    /** Returns whether a safepoint should take the lock. */
    public boolean needsAttention() {
        return checking || world.stopRequested() || evacuationDue || pacer.isSliceDue();
    }

    /** Returns whether an object could be allocated if the heap were empty. */
    public boolean couldHold(long footprint) {
        return footprint <= old.capacity();
    }

    /** Returns the start of memory in the object's usual space, or {@link Arena#NO_ROOM}. Never collects. */
    public long reserve(Mutator context, long footprint, boolean zero) {
        if (footprint > nursery.largestObject()) {
            return reserveOld(footprint);
        }
        if (!context.buffer.fits(footprint)) {
            retireBuffer(context);
            long chunk = context.buffer.refill(nursery, footprint);
            if (chunk == 0) {
                return Arena.NO_ROOM;
            }
            pacer.tax(chunk);
        }
        return context.buffer.take(footprint, zero);
    }

    /** Returns the start of memory in the old space, not yet zeroed, or {@link Arena#NO_ROOM}. Never collects. */
    public long reserveOld(long footprint) {
        Headroom.require();
        synchronized (world) {
            long hole = old.findHole(footprint);
            if (hole != Arena.NO_ROOM) {
                old.claim(hole, footprint);
                counters.allocatedBytes.add(footprint);
                pacer.tax(footprint);
                if (cycle.isIdle() && pacer.isCycleDue()) {
                    evacuationDue = !exhausted; // A cycle can begin only then.
                }
            }
            return hole;
        }
    }

    /** Follows the object in the cell of a resource or a weak root until it dies. If this throws, it does not. */
    public void watch(Mutator context, Cell cell) {
        synchronized (world) {
            hastenEvacuation(context);
            resources.add(cell, arena.isYoung(cell.reference));
        }
    }

    /** Forgets a context that is not running, and its roots, but not what its stores have logged. */
    public void remove(Mutator context) {
        synchronized (world) {
            if (!world.isClosed()) {
                flush(context);
                retireBuffer(context);
                world.remove(context);
            }
        }
    }

    public HeapStats stats() {
        synchronized (world) {
            return counters.snapshot(nursery, old, resources);
        }
    }

    public long compactions() {
        synchronized (world) {
            return counters.compactions;
        }
    }

    // The rest needs the lock.

    /** As {@link #reserve}, but only if there is no reason to pause. */
    long reserveWithoutPause(Mutator context, long footprint, boolean zero) {
        long start = needsAttention() ? Arena.NO_ROOM : reserve(context, footprint, zero);
        return start == Arena.NO_ROOM && exhausted && !checking ? reserveOld(footprint) : start;
    }

    void beforePause() {
        old.growAhead(nursery.usedBytes());
    }

    // The rest is called during a pause.

    /** Empties the logs, and forgets the contexts of threads that have ended: all of them, if the pause is a full one. */
    void gatherLogs(boolean full) {
        Contexts contexts = world.contexts;
        for (int index = (full ? contexts.count() : contexts.recentCount()) - 1; index >= 0; index--) {
            gatherLog(contexts.get(index));
        }
        int idle = contexts.count() - contexts.recentCount();
        for (int left = full ? 0 : Math.min(idle, IDLE_CONTEXTS_A_PAUSE); left > 0; left--) {
            lastLookedAt = lastLookedAt <= contexts.recentCount() ? contexts.count() : lastLookedAt;
            lastLookedAt = Math.min(lastLookedAt, contexts.count()) - 1;
            gatherLog(contexts.get(lastLookedAt));
        }
    }

    private void gatherLog(Mutator context) {
        boolean ended = !context.thread.isAlive();
        context.log.drainTo(remembered);
        if (ended) {
            remove(context);
            Log.warnQuietly("Thread {} ended without closing its heap context", Threads.describe(context.thread));
        }
    }

    /** Does what is due, and whatever more it takes to make room for an object, if its footprint is not zero. */
    void makeRoom(long footprint) {
        boolean evacuated = true;
        if (checking) {
            // Moving old objects too makes every bare reference stale, however long its object has lived.
            verify();
            if (evacuate(true)) {
                runWholeCycle();
            } else {
                compactEverything();
            }
        } else if (evacuationDue || (footprint <= nursery.largestObject() && !nursery.hasRoom(footprint))) {
            evacuated = evacuate(false);
            if (evacuated && cycle.isIdle() && pacer.isCycleDue()) {
                cycle.begin();
                pacer.cycleBegan();
            }
        } else if (pacer.isSliceDue()) {
            counters.slices++;
            if (cycle.advance(pacer.takeDebt())) {
                cycleEnded();
            }
        }
        if (!evacuated || !hasRoom(footprint)) {
            collectEverything(footprint);
        }
    }

    /** Frees the old space's garbage first, so that the nursery's survivors have the best chance to fit. */
    void collectEverything(long footprint) {
        runWholeCycle();
        remembered.retain(old.used);
        if (!evacuate(false) || (!hasRoom(footprint) && footprint <= old.capacity() - old.usedBytes())) {
            compact(0);
        }
    }

    void compactEverything() {
        runWholeCycle();
        remembered.retain(old.used); // In case a scanner cancels the compaction.
        compact(checking ? Header.BYTES * (1 + counters.compactions % CHECKING_GAPS) : 0);
    }

    long verify() {
        return verifier.verify(world, resources);
    }

    /** Tidies up, however the pause ended. */
    void afterPause(Mutator context) {
        if (evacuator.isTorn() || compactor.isTorn()) {
            // No context has resumed, and none ever may. Heap.close still disposes the resources.
            context.running = false;
            world.close();
        }
        if (cycle.isIdle()) {
            pacer.stopTaxing();
        }
    }

    void retireBuffers() {
        for (int index = 0; index < world.contexts.recentCount(); index++) {
            retireBuffer(world.contexts.get(index));
        }
    }

    private boolean hasRoom(long footprint) {
        return footprint <= nursery.largestObject()
                ? nursery.hasRoom(footprint)
                : old.findHole(footprint) != Arena.NO_ROOM;
    }

    private boolean evacuate(boolean movingOld) {
        evacuationDue = false;
        long usedBefore = old.usedBytes();
        if (!evacuator.evacuate(movingOld)) {
            return false;
        }
        nursery.reset();
        moved(true, usedBefore);
        return true;
    }

    private void compact(long gap) {
        evacuationDue = false;
        long usedBefore = old.usedBytes();
        world.contexts.markAllRecent();
        moved(compactor.compact(gap), usedBefore);
        counters.compactions++;
        if (checking) {
            verify();
        }
    }

    private void moved(boolean nurseryEmptied, long usedBefore) {
        retireBuffers();
        if (nurseryEmptied) {
            world.contexts.nurseryEmptied();
        }
        exhausted = !nurseryEmptied;
        counters.nurseryCollections += nurseryEmptied ? 1 : 0;
        counters.promotedBytes += old.usedBytes() - usedBefore;
    }

    private void runWholeCycle() {
        cycle.runWhole();
        counters.fullCollections++;
        cycleEnded();
    }

    private void cycleEnded() {
        counters.oldCycles++;
        pacer.cycleEnded(cycle.markedBytes());
    }

    private void flush(Mutator context) {
        Headroom.require();
        synchronized (world) {
            context.log.drainTo(remembered);
            hastenEvacuation(context);
        }
    }

    /** If the next evacuation already has its fill of work, makes it come at the context's next safepoint. */
    private void hastenEvacuation(Mutator context) {
        if (!exhausted && (remembered.isFull() || resources.isYoungFull())) {
            evacuationDue = true;
            retireBuffer(context);
        }
    }

    private void retireBuffer(Mutator context) {
        counters.allocatedBytes.add(context.buffer.retire());
    }
}

package dev.quiesce.gc.support.control;

import dev.quiesce.engine.base.Threads;
import dev.quiesce.engine.diagnosis.FailureHandler;
import dev.quiesce.engine.diagnosis.Log;
import dev.quiesce.gc.HeapStats;
import dev.quiesce.gc.ObjectScanner;
import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.space.AllocationBuffer;
import dev.quiesce.gc.support.space.Nursery;
import dev.quiesce.gc.support.space.OldSpace;
import dev.quiesce.gc.support.trace.Evacuator;
import dev.quiesce.gc.support.trace.OldCycle;
import dev.quiesce.gc.support.trace.Verifier;
import dev.quiesce.gc.support.world.Mutator;
import dev.quiesce.gc.support.world.RememberedSet;
import dev.quiesce.gc.support.world.Resources;
import dev.quiesce.gc.support.world.World;
import java.util.function.Function;

/**
 * Finds memory for allocations that miss their buffer, and decides what each pause does.
 *
 * <p>An ordinary pause is one evacuation or one slice of an {@link OldCycle}, and neither depends on how much is live.
 * Every survivor is promoted, so an evacuation leaves the nursery and the remembered set empty. Only when the old
 * space has no room does a pause collect everything.
 */
public final class Collector {
    public final World world = new World();
    public final Arena arena;
    public final Resources resources;
    public final FailureHandler failures;

    private final RememberedSet remembered = new RememberedSet();
    private final Counters counters = new Counters();
    private final boolean checking;
    private final Nursery nursery;
    private final OldSpace old;
    private final OldCycle cycle;
    private final Evacuator evacuator;
    private final Verifier verifier;
    private final Pacer pacer;

    /** Asks for an early evacuation. Written under the lock; a context that sees it set takes the lock. */
    private volatile boolean evacuationDue;

    /**
     * The survivors did not fit even after a full collection. Another would only repeat that, so objects go straight
     * into the old space for as long as it has holes for them.
     */
    private boolean exhausted;

    public Collector(Settings settings, Function<Arena, ObjectScanner> scanners) {
        int capacity = (int) settings.capacity();
        int nurseryEnd = (int) settings.nursery();
        checking = settings.checking();
        failures = new FailureHandler("a traced heap", settings.failureHandler());
        arena = new Arena(capacity, nurseryEnd);
        nursery = new Nursery(arena, nurseryEnd, checking);
        old = new OldSpace(arena, nurseryEnd, capacity, checking);
        pacer = new Pacer(old, nurseryEnd, settings.sliceBytes());
        resources = new Resources(world, failures);
        ObjectScanner marking = scanners.apply(arena);
        ObjectScanner copying = scanners.apply(arena);
        if (marking == null || copying == null || marking.equals(copying)) {
            throw new IllegalArgumentException("ObjectModelDelegate must return a new scanner from every call");
        }
        cycle = new OldCycle(arena, old, world, resources, marking);
        evacuator = new Evacuator(arena, old, world, remembered, resources, copying);
        verifier = new Verifier(arena, nursery, old, cycle, remembered, copying);
    }

    /** Returns the state for a new context of the calling thread. */
    public Mutator newMutator(Runnable whenBufferRetired, Runnable goOffline) {
        AllocationBuffer buffer = new AllocationBuffer(arena, whenBufferRetired);
        return new Mutator(arena, buffer, cycle, full -> world.runLocked(() -> flush(full)), goOffline);
    }

    /** Returns whether a safepoint should take the lock. */
    public boolean needsAttention() {
        return checking || world.stopRequested() || evacuationDue || pacer.isSliceDue();
    }

    /** Returns whether an object could be allocated if the heap were empty. */
    public boolean couldHold(int footprint) {
        return footprint <= old.capacity();
    }

    /** Returns the start of memory in the object's usual space, or {@link Arena#NO_ROOM}. Never collects. */
    public int reserve(Mutator context, int footprint, boolean zero) {
        if (footprint > nursery.largestObject()) {
            return reserveOld(footprint);
        }
        if (!context.buffer.fits(footprint - Header.BYTES)) {
            retireBuffer(context);
            int chunk = context.buffer.refill(nursery, footprint);
            if (chunk == 0) {
                return Arena.NO_ROOM;
            }
            pacer.tax(chunk);
        }
        return context.buffer.take(footprint, zero);
    }

    /** Returns the start of memory in the old space, not yet zeroed, or {@link Arena#NO_ROOM}. Never collects. */
    public int reserveOld(int footprint) {
        return world.callLocked(() -> {
            int hole = old.findHole(footprint);
            if (hole != Arena.NO_ROOM) {
                old.claim(hole, footprint);
                counters.allocatedBytes.add(footprint);
                pacer.tax(footprint);
                if (cycle.isIdle() && pacer.isCycleDue()) {
                    requestEvacuation(); // A cycle can begin only then.
                }
            }
            return hole;
        });
    }

    // The rest needs the lock. A context that may pause the others must first have yielded to any stopper.

    /** A safepoint that reserves memory. The lock is held from the pause to the claim, so nobody can steal the room. */
    public int collectAndReserve(Mutator context, int footprint, boolean zero) {
        int start = needsAttention() ? Arena.NO_ROOM : reserve(context, footprint, zero);
        if (start == Arena.NO_ROOM && exhausted && !checking) {
            start = reserveOld(footprint);
        }
        if (start == Arena.NO_ROOM) {
            pause(context, () -> makeRoom(footprint));
            start = reserve(context, footprint, zero);
        }
        return start == Arena.NO_ROOM ? reserveOld(footprint) : start;
    }

    public void collectIfDue(Mutator context) {
        if (needsAttention()) {
            pause(context, () -> makeRoom(0));
        }
    }

    public void collect(Mutator context) {
        pause(context, this::collectEverything);
    }

    public long verify() {
        long[] reachable = new long[1];
        world.whileStopped(() -> {
            gatherLogs();
            reachable[0] = verifier.verify(world);
        });
        return reachable[0];
    }

    private void flush(Mutator context) {
        context.log.drainTo(remembered);
        hastenEvacuation(context);
    }

    /** If the next evacuation already has its fill of work, makes it come at the context's next safepoint. */
    public void hastenEvacuation(Mutator context) {
        if (remembered.isFull() || resources.isYoungFull()) {
            requestEvacuation();
            retireBuffer(context);
        }
    }

    /** Forgets a context that is not running, and its roots, but not what its stores have logged. */
    public void remove(Mutator context) {
        if (!world.isClosed()) {
            flush(context);
            retireBuffer(context);
            world.remove(context);
        }
    }

    /** Waits for the running contexts to stop, and then ends the heap, leaving every resource dead. */
    public void close() {
        world.awaitResume();
        if (!world.isClosed()) {
            world.whileStopped(() -> {
                world.contexts().forEach(this::retireBuffer);
                world.close();
            });
        }
        resources.condemnAll();
        arena.release();
    }

    public HeapStats stats() {
        return counters.snapshot(nursery, old, resources);
    }

    private void pause(Mutator context, Runnable work) {
        long start = System.nanoTime();
        try {
            world.whileStopped(() -> {
                gatherLogs();
                work.run();
            });
        } finally {
            if (evacuator.isTorn()) {
                // The lock is still held, so no context has resumed. None ever may; close() disposes the resources.
                world.close();
                world.leave(context);
            }
            if (cycle.isIdle()) {
                pacer.stopTaxing();
            }
            context.unreportedPause = Math.max(1, System.nanoTime() - start);
            counters.paused(context.unreportedPause);
        }
    }

    private void gatherLogs() {
        for (Mutator context : world.contexts()) {
            context.log.drainTo(remembered);
        }
        for (Mutator context : world.abandoned()) {
            remove(context);
            Log.warnQuietly("Thread {} ended without closing its heap context", Threads.describe(context.thread));
        }
    }

    private void makeRoom(int footprint) {
        if (checking) {
            verifyAndMoveEverything();
            return;
        }
        boolean large = footprint > nursery.largestObject();
        boolean evacuated = true;
        if (evacuationDue || (!large && !nursery.hasRoom(footprint))) {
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
        if (!evacuated || (large && old.findHole(footprint) == Arena.NO_ROOM)) {
            collectEverything();
        }
    }

    /** Frees the old space's garbage first, so that the nursery's survivors have the best chance to fit. */
    private void collectEverything() {
        runWholeCycle();
        remembered.slots().removeIf(slot -> !old.isUsed((int) slot.toAddress()));
        exhausted = !evacuate(false);
    }

    /** Checking mode. Moving old objects too makes every bare reference stale, however long its object has lived. */
    private void verifyAndMoveEverything() {
        verifier.verify(world);
        if (evacuate(true)) {
            runWholeCycle();
        } else {
            collectEverything();
        }
    }

    private boolean evacuate(boolean movingOld) {
        evacuationDue = false;
        int usedBefore = old.usedBytes();
        if (!evacuator.evacuate(movingOld)) {
            return false;
        }
        world.contexts().forEach(this::retireBuffer);
        nursery.reset();
        exhausted = false;
        counters.nurseryCollections++;
        counters.promotedBytes += old.usedBytes() - usedBefore;
        return true;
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

    private void requestEvacuation() {
        evacuationDue = !exhausted;
    }

    private void retireBuffer(Mutator context) {
        counters.allocatedBytes.add(context.buffer.retire());
    }
}

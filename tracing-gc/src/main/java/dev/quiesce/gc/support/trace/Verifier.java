package dev.quiesce.gc.support.trace;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Bitmap;
import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.memory.WorkList;
import dev.quiesce.gc.support.space.Nursery;
import dev.quiesce.gc.support.space.OldSpace;
import dev.quiesce.gc.support.world.RememberedSet;
import dev.quiesce.gc.support.world.Resources;
import dev.quiesce.gc.support.world.World;

/** Walks all that is reachable, during a pause, and checks what the collector relies on. It changes nothing. */
public final class Verifier implements Scan.Edges {
    private final Arena arena;
    private final Nursery nursery;
    private final OldSpace old;
    private final OldCycle cycle;
    private final RememberedSet remembered;
    private final Scan scan;
    private final Bitmap starts;
    private final Bitmap covered;
    private final Bitmap overflow;
    private final WorkList stack;
    private long reached;

    public Verifier(Arena arena, Nursery nursery, OldSpace old, OldCycle cycle, RememberedSet remembered, Scan scan) {
        this.arena = arena;
        this.nursery = nursery;
        this.old = old;
        this.cycle = cycle;
        this.remembered = remembered;
        this.scan = scan;
        starts = new Bitmap(arena.memory, arena.capacity);
        covered = new Bitmap(arena.memory, arena.capacity);
        overflow = new Bitmap(arena.memory, arena.capacity);
        stack = new WorkList(overflow, arena.capacity);
    }

    /** Returns the number of reachable objects, or throws at the first fault. */
    public long verify(World world, Resources resources) {
        stack.clear();
        overflow.extendTo(old.top());
        starts.extendTo(old.top());
        starts.clear(0, old.top());
        covered.extendTo(old.top());
        covered.clear(0, old.top());
        reached = 0;
        world.replaceRoots(root -> {
            reach(Arena.NULL, 0, root);
            return root;
        });
        while (!stack.isEmpty()) {
            scan.all(this, stack.pop());
        }
        resources.relocate(this::checkWatched);
        return reached;
    }

    @Override
    public long visit(long object, long address, long reference) {
        long offset = address - object;
        if (offset < 0 || offset >= arena.sizeOf(object)) {
            throw fault(object, offset, reference, "but lies outside the object; correct the scanner");
        }
        reach(object, offset, reference);
        if (arena.isOld(object) && arena.isYoung(reference) && !remembered.covers(object, address)) {
            throw fault(object, offset, reference, "which is young, but is not remembered; store with Barriers");
        }
        return KEEP;
    }

    /** The owner of a resource or the object of a weak root may be unreachable, but cannot have been freed. */
    private long checkWatched(long reference) {
        if (!isObject(reference)) {
            throw fault(Arena.NULL, 0, reference, "for a resource or weakly, which is not a live object");
        }
        return reference;
    }

    private boolean isObject(long reference) {
        long header = arena.header(reference);
        long from = Header.startOf(reference);
        long to = from + Header.footprint(Header.size(header));
        return Header.isLive(header) && (arena.isYoung(reference) ? nursery.isUsed(from, to) : old.isUsed(from, to));
    }

    private void reach(long holder, long offset, long reference) {
        if (reference == Arena.NULL) {
            return;
        }
        if (!isObject(reference)) {
            throw fault(
                    holder,
                    offset,
                    reference,
                    "which is not a live object; initialize every slot, keep references"
                            + " in roots across allocations, and store with Barriers");
        }
        long from = Header.startOf(reference);
        long to = from + Header.footprint(arena.sizeOf(reference));
        if (starts.get(from)) {
            return;
        }
        if (arena.isOld(reference) && !cycle.isMarking() && old.wouldSweep(from, to)) {
            throw fault(holder, offset, reference, "which marking missed; store with Barriers");
        }
        if (covered.nextSet(from, to) < to) {
            throw fault(holder, offset, reference, "which overlaps another object");
        }
        starts.set(from);
        covered.set(from, to);
        stack.push(reference);
        reached++;
    }

    private static IllegalStateException fault(long holder, long offset, long reference, String problem) {
        String place =
                holder == Arena.NULL ? "a root" : "offset " + offset + " of object 0x" + Long.toHexString(holder);
        return new IllegalStateException(
                "Heap verification failed: " + place + " holds 0x" + Long.toHexString(reference) + ", " + problem);
    }
}

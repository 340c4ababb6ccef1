package dev.quiesce.gc.support.trace;

import dev.quiesce.gc.ObjectScanner;
import dev.quiesce.gc.ScanResult;
import dev.quiesce.gc.SlotHandle;
import dev.quiesce.gc.Visitor;
import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.memory.LongList;
import dev.quiesce.gc.support.space.Nursery;
import dev.quiesce.gc.support.space.OldSpace;
import dev.quiesce.gc.support.world.RememberedSet;
import dev.quiesce.gc.support.world.World;
import java.util.BitSet;

/** Walks all that is reachable, during a pause, and checks what the collector relies on. It changes nothing. */
public final class Verifier implements Visitor {
    private final Arena arena;
    private final Nursery nursery;
    private final OldSpace old;
    private final OldCycle cycle;
    private final RememberedSet remembered;
    private final ObjectScanner scanner;
    private final LongList stack = new LongList();
    private final BitSet starts = new BitSet();
    private final BitSet covered = new BitSet();

    public Verifier(
            Arena arena,
            Nursery nursery,
            OldSpace old,
            OldCycle cycle,
            RememberedSet remembered,
            ObjectScanner scanner) {
        this.arena = arena;
        this.nursery = nursery;
        this.old = old;
        this.cycle = cycle;
        this.remembered = remembered;
        this.scanner = scanner;
    }

    /** Returns the number of reachable objects, or throws at the first fault. */
    public long verify(World world) {
        stack.clear();
        starts.clear();
        covered.clear();
        world.replaceRoots(root -> {
            reach(Arena.NULL, 0, root);
            return root;
        });
        while (!stack.isEmpty()) {
            ScanResult result = scanner.start(this, stack.removeLast());
            while (!result.complete()) {
                result = scanner.resume(this);
            }
        }
        return starts.cardinality();
    }

    @Override
    public boolean edge(long object, SlotHandle slot) {
        long offset = slot.toAddress() - object;
        long reference = slot.readReference();
        if (offset < 0 || offset >= arena.sizeOf(object)) {
            throw fault(object, offset, reference, "but lies outside the object; correct the scanner");
        }
        reach(object, offset, reference);
        if (arena.isOld(object) && arena.isYoung(reference) && !remembered.contains(slot)) {
            throw fault(object, offset, reference, "which is young, but is not remembered; store with Barriers");
        }
        return true;
    }

    private void reach(long holder, long offset, long reference) {
        if (reference == Arena.NULL) {
            return;
        }
        long header = arena.header(reference);
        int from = Header.startOf(reference);
        int to = from + Header.footprint(Header.value(header));
        boolean young = arena.isYoung(reference);
        if (!Header.isLive(header) || to <= from || !(young ? nursery.isUsed(from, to) : old.isUsed(from, to))) {
            throw fault(
                    holder,
                    offset,
                    reference,
                    "which is not a live object; initialize every slot, keep references"
                            + " in roots across allocations, and store with Barriers");
        }
        if (starts.get(from / Header.BYTES)) {
            return;
        }
        if (!young && !cycle.isMarking() && old.wouldSweep(from, to)) {
            throw fault(holder, offset, reference, "which marking missed; store with Barriers");
        }
        for (int word = from / Header.BYTES; word < to / Header.BYTES; word++) {
            if (covered.get(word)) {
                throw fault(holder, offset, reference, "which overlaps another object");
            }
        }
        starts.set(from / Header.BYTES);
        covered.set(from / Header.BYTES, to / Header.BYTES);
        stack.add(reference);
    }

    private static IllegalStateException fault(long holder, long offset, long reference, String problem) {
        String place =
                holder == Arena.NULL ? "a root" : "offset " + offset + " of object 0x" + Long.toHexString(holder);
        return new IllegalStateException(
                "Heap verification failed: " + place + " holds 0x" + Long.toHexString(reference) + ", " + problem);
    }
}

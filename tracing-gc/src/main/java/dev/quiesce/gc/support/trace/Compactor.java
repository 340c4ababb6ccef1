package dev.quiesce.gc.support.trace;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Bitmap;
import dev.quiesce.gc.support.memory.Forwarding;
import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.space.Nursery;
import dev.quiesce.gc.support.space.OldSpace;
import dev.quiesce.gc.support.world.RememberedSet;
import dev.quiesce.gc.support.world.Resources;
import dev.quiesce.gc.support.world.World;
import java.util.function.LongUnaryOperator;

/**
 * Slides the old objects to the bottom of their space, in place and in order, within one pause. The nursery's survivors
 * follow them if all fit, and otherwise slide to the bottom of the nursery. It comes straight after a whole cycle, when
 * the memory in use is exactly the live objects.
 *
 * <p>Sliding overwrites objects, so it cannot be undone, and a scanner that ran meanwhile could not tell whether a
 * reference was old or new. There are therefore two halves. The first scans every object and only notes {@linkplain
 * SlotPatches how its slots must change}: scanners see the heap as it was, and if they throw it stays so. The second
 * changes the slots and moves the objects, without calling the client or taking memory.
 */
public final class Compactor {
    private final Arena arena;
    private final Nursery nursery;
    private final OldSpace old;
    private final World world;
    private final RememberedSet remembered;
    private final Resources resources;
    private final Scan scan;
    private final Bitmap live;
    private final Forwarding forwarding;
    private final LongUnaryOperator destination;
    private final SlotPatches patches;
    private boolean torn;

    public Compactor(
            Arena arena,
            Nursery nursery,
            OldSpace old,
            World world,
            RememberedSet remembered,
            Resources resources,
            Scan scan) {
        this.arena = arena;
        this.nursery = nursery;
        this.old = old;
        this.world = world;
        this.remembered = remembered;
        this.resources = resources;
        this.scan = scan;
        live = old.used;
        forwarding = new Forwarding(live, old.marks);
        destination = forwarding::of;
        patches = new SlotPatches(arena, forwarding, old.spare);
    }

    /**
     * Returns whether the nursery was emptied. If it throws, nothing has changed.
     *
     * @param wantedGap the bytes to leave free below the old objects, so that checking mode can move even the lowest
     */
    public boolean compact(long wantedGap) {
        long oldStart = arena.nurseryEnd;
        long oldEnd = old.top();
        long youngEnd = nursery.usedBytes() == 0 ? 0 : oldStart;
        long youngBytes = live.count(0, youngEnd);
        long firstFree = oldStart + old.usedBytes();
        boolean promoting = old.growTo(firstFree + youngBytes);
        long gap = old.growTo(firstFree + youngBytes + wantedGap) ? wantedGap : 0;
        try {
            forwarding.plan(oldStart, oldEnd, oldStart + gap);
            forwarding.plan(0, youngEnd, promoting ? firstFree + gap : 0);
            patches.begin(oldEnd);
            scanAll(oldStart, oldEnd);
            scanAll(0, youngEnd);

            torn = true;
            patches.apply();
            world.replaceRoots(destination);
            slide(oldStart, oldEnd, gap);
            lift(oldStart, firstFree, gap);
            slide(0, youngEnd, 0);
            finish(promoting, youngBytes, gap);
            torn = false;
        } finally {
            boolean wasTorn = torn;
            torn = true;
            patches.clear();
            old.marks.clear(0, oldEnd);
            torn = wasTorn;
        }
        return promoting;
    }

    /** Returns whether the JVM failed in the middle of the second half. */
    public boolean isTorn() {
        return torn;
    }

    private void scanAll(long from, long to) {
        long start = live.nextSet(from, to);
        while (start < to) {
            long object = Header.objectAt(start);
            scan.all(patches, object);
            start = live.nextSet(start + Header.footprint(arena.sizeOf(object)), to);
        }
    }

    private void slide(long from, long to, long gap) {
        long run = live.nextSet(from, to);
        while (run < to) {
            long runEnd = live.nextClear(run, to);
            long target = forwarding.ofAddress(run) - gap;
            if (target != run) {
                arena.copy(run, target, runEnd - run);
            }
            run = live.nextSet(runEnd, to);
        }
    }

    private void lift(long from, long to, long gap) {
        for (long at = to - Long.BYTES; gap > 0 && at >= from; at -= Long.BYTES) {
            arena.setWord(at + gap, arena.word(at));
        }
    }

    /** The resources go first, since the forwarding depends on the old space's bitmap. */
    private void finish(boolean promoted, long youngBytes, long gap) {
        if (promoted) {
            resources.promote(destination, true);
            old.compacted(gap, old.usedBytes() + youngBytes);
            nursery.reset();
        } else {
            resources.relocate(destination);
            old.compacted(gap, old.usedBytes());
            nursery.keepOnly(youngBytes);
        }
        remembered.reset(!promoted);
    }
}

package dev.quiesce.gc.support.trace;

import dev.quiesce.gc.SlotHandle;
import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.memory.LongList;
import dev.quiesce.gc.support.memory.NativeMemory;
import dev.quiesce.gc.support.space.OldSpace;
import dev.quiesce.gc.support.world.RememberedSet;
import dev.quiesce.gc.support.world.Resources;
import dev.quiesce.gc.support.world.World;
import dev.quiesce.support.base.Headroom;
import java.util.function.LongUnaryOperator;

/**
 * Copies the nursery's survivors into the old space, breadth first, within one pause.
 *
 * <p>An evacuation is a transaction. Until it commits it changes only three things outside the copies: the headers of
 * the originals, the remembered slots, and the memory it has claimed. Each is logged, and can be put back without
 * calling the client. So if the old space fills or the client throws, the heap is left exactly as it was.
 */
public final class Evacuator implements Scan.Edges {
    /** Copies are bumped into a claim of up to this size; what is left of it goes back. */
    private static final int CLAIM = 32 * 1024;

    private final Arena arena;
    private final OldSpace old;
    private final World world;
    private final RememberedSet remembered;
    private final Resources resources;
    private final Scan scan;
    private final LongUnaryOperator survivor = this::survivor;
    private final LongUnaryOperator copyRoot = this::copyRoot;
    private final Scan.Edges inOldObject = this::visitOld;

    /** Each object copied so far: the copy in the high half, as in a forwarded header, and the original in the low. */
    private final LongList copied;

    /** Pairs of the address of a word in an old object, and what it was. */
    private final LongList savedWords;

    private long top;
    private long limit;
    private boolean movingOld;
    private boolean outOfRoom;
    private boolean torn;

    public Evacuator(Arena arena, OldSpace old, World world, RememberedSet remembered, Resources resources, Scan scan) {
        this.arena = arena;
        this.old = old;
        this.world = world;
        this.remembered = remembered;
        this.resources = resources;
        this.scan = scan;
        copied = new LongList(arena.memory);
        savedWords = new LongList(arena.memory);
    }

    /**
     * Returns whether the survivors were moved; if not, or if it throws, nothing has changed.
     *
     * @param movingOld whether to move old objects too, as checking mode does
     */
    public boolean evacuate(boolean movingOld) {
        if (remembered.isIncomplete() && !movingOld) {
            return false;
        }
        this.movingOld = movingOld;
        outOfRoom = false;
        boolean done = false;
        arena.setEvacuating(true);
        try {
            copyReachable();
            done = !outOfRoom;
        } catch (NativeMemory.Refused e) {
            return false; // No memory for the logs. A compaction needs none.
        } finally {
            torn = true;
            arena.setEvacuating(false);
            old.release(top, limit);
            if (done) {
                commit();
            } else {
                rollBack();
            }
            copied.clear();
            savedWords.clear();
            top = 0;
            limit = 0;
            torn = false;
        }
        return done;
    }

    /** Returns whether the JVM failed in the middle of a commit or a rollback. */
    public boolean isTorn() {
        return torn;
    }

    @Override
    public long visit(long object, long address, long reference) {
        return moves(reference) ? copyOf(reference) : KEEP;
    }

    private void copyReachable() {
        replaceRoots(copyRoot);
        if (!movingOld) {
            updateRemembered();
        }
        for (long next = 0; next < copied.size() && !outOfRoom; next++) {
            scan.all(this, Header.copy(copied.get(next)));
        }
    }

    private void replaceRoots(LongUnaryOperator update) {
        if (movingOld) {
            world.replaceRoots(update);
        } else {
            world.replaceYoungRoots(update);
        }
    }

    /** The root itself changes only in the commit. */
    private long copyRoot(long root) {
        if (moves(root)) {
            copyOf(root);
        }
        return root;
    }

    private void updateRemembered() {
        for (int index = 0; index < remembered.slotCount(); index++) {
            long address = remembered.address(index);
            SlotHandle handle = remembered.handle(index);
            long copy = visitOld(Arena.NULL, address, handle == null ? arena.word(address) : handle.readReference());
            if (copy == KEEP) {
                continue;
            }
            if (handle == null) {
                arena.setWord(address, copy);
            } else {
                handle.writeReference(copy);
            }
        }
        for (int index = remembered.slotCount(); index < remembered.size(); index++) {
            scan.all(inOldObject, Header.objectAt(remembered.address(index)));
        }
    }

    private long visitOld(long object, long address, long reference) {
        if (moves(reference)) {
            savedWords.add(address & -Long.BYTES);
            savedWords.add(arena.word(address & -Long.BYTES));
        }
        return visit(object, address, reference);
    }

    private boolean moves(long reference) {
        return movingOld ? reference != Arena.NULL : arena.isYoung(reference);
    }

    /** Returns the object's copy, making it if need be. If there is no room, returns the object. */
    private long copyOf(long object) {
        long header = arena.header(object);
        if (Header.isForwarded(header)) {
            return Header.copy(header);
        }
        long footprint = Header.footprint(Header.isLive(header) ? Header.size(header) : arena.sizeOf(object));
        if (footprint > limit - top && !claim(footprint)) {
            return object;
        }
        long copy = Header.objectAt(top);
        copied.add(copy << (Integer.SIZE - Header.ALIGNMENT_BITS) | object >>> Header.ALIGNMENT_BITS);
        arena.move(Header.startOf(object), top, footprint, Header.forwarded(copy));
        top += footprint;
        return copy;
    }

    /** The client's frames are on the stack here, so this needs a check of its own that there is room for ours. */
    private boolean claim(long footprint) {
        if (outOfRoom) {
            return false;
        }
        Headroom.require();
        old.release(top, limit);
        limit = top;
        long hole = old.findHole(footprint);
        if (hole == Arena.NO_ROOM) {
            outOfRoom = true;
            return false;
        }
        limit = old.claim(hole, Math.max(footprint, CLAIM));
        top = hole;
        return true;
    }

    /** Returns where the object is now, or null if it was left behind. */
    private long survivor(long reference) {
        if (!moves(reference)) {
            return reference;
        }
        long header = arena.word(Header.startOf(reference));
        return Header.isForwarded(header) ? Header.copy(header) : Arena.NULL;
    }

    private void commit() {
        replaceRoots(survivor);
        resources.promote(survivor, movingOld);
        remembered.reset(false);
    }

    private void rollBack() {
        long runStart = 0;
        long runEnd = 0;
        for (long index = 0; index < copied.size(); index++) {
            long original = Integer.toUnsignedLong((int) copied.get(index)) << Header.ALIGNMENT_BITS;
            long copy = survivor(original);
            if (copy != Arena.NULL) { // The last may have been logged and no more.
                long header = arena.header(copy);
                arena.setWord(Header.startOf(original), header);
                if (Header.startOf(copy) != runEnd) {
                    old.release(runStart, runEnd);
                    runStart = Header.startOf(copy);
                }
                runEnd = Header.startOf(copy) + Header.footprint(Header.size(header));
            }
        }
        old.release(runStart, runEnd);
        // Newest first, since two narrow slots may share a word.
        for (long index = (savedWords.size() & -2) - 2; index >= 0; index -= 2) {
            arena.setWord(savedWords.get(index), savedWords.get(index + 1));
        }
    }
}

package dev.quiesce.gc.support.trace;

import dev.quiesce.gc.ObjectScanner;
import dev.quiesce.gc.SlotHandle;
import dev.quiesce.gc.Visitor;
import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.memory.LongList;
import dev.quiesce.gc.support.space.OldSpace;
import dev.quiesce.gc.support.world.RememberedSet;
import dev.quiesce.gc.support.world.Resources;
import dev.quiesce.gc.support.world.World;
import java.util.function.LongUnaryOperator;

/**
 * Copies the nursery's survivors into the old space, breadth first, within one pause.
 *
 * <p>An evacuation is a transaction. Until it commits it changes only three things outside the copies: the headers of
 * the originals, the remembered slots, and the memory it has claimed. Each is logged, and can be put back without
 * calling the client. So if the old space fills or the client throws, the heap is left exactly as it was.
 */
public final class Evacuator implements Visitor {
    /** Copies are bumped into a claim of up to this size; what is left of it goes back. */
    private static final int CLAIM = 32 * 1024;

    /** Up to this size a loop beats the set-up of a bulk copy. */
    private static final int SMALL_COPY = 64;

    private final Arena arena;
    private final OldSpace old;
    private final World world;
    private final RememberedSet remembered;
    private final Resources resources;
    private final ObjectScanner scanner;
    private final LongUnaryOperator survivor = this::survivor;

    /** The objects copied so far, which is also the queue of copies to scan. */
    private final LongList originals = new LongList();

    /** Pairs of an address and the word that it held. */
    private final LongList savedWords = new LongList();

    /** Pairs of a start and an end: the filled parts of earlier claims. */
    private final LongList filled = new LongList();

    private int claimStart;
    private int top;
    private int limit;
    private boolean movingOld;
    private boolean outOfRoom;
    private boolean torn;

    public Evacuator(
            Arena arena,
            OldSpace old,
            World world,
            RememberedSet remembered,
            Resources resources,
            ObjectScanner scanner) {
        this.arena = arena;
        this.old = old;
        this.world = world;
        this.remembered = remembered;
        this.resources = resources;
        this.scanner = scanner;
    }

    /**
     * Returns whether the survivors were moved; if not, or if it throws, nothing has changed.
     *
     * @param movingOld whether to move old objects too, as checking mode does
     */
    public boolean evacuate(boolean movingOld) {
        this.movingOld = movingOld;
        outOfRoom = false;
        boolean copied = false;
        arena.setEvacuating(true);
        try {
            copyReachable();
            copied = !outOfRoom;
        } finally {
            torn = true;
            arena.setEvacuating(false);
            old.release(top, limit);
            if (copied) {
                commit();
            } else {
                rollBack();
            }
            originals.clear();
            savedWords.clear();
            filled.clear();
            claimStart = 0;
            top = 0;
            limit = 0;
            torn = false;
        }
        return copied;
    }

    /** Returns whether the JVM ran out of memory or stack in the middle of a commit or a rollback. */
    public boolean isTorn() {
        return torn;
    }

    @Override
    public boolean edge(long object, SlotHandle slot) {
        long reference = slot.readReference();
        if (moves(reference)) {
            slot.writeReference(copyOf(reference));
        }
        return !outOfRoom;
    }

    private void copyReachable() {
        world.replaceRoots(root -> {
            if (moves(root)) {
                copyOf(root);
            }
            return root;
        });
        if (!movingOld) {
            remembered.slots().forEach(this::updateRemembered);
        }
        for (int next = 0; next < originals.size() && !outOfRoom; next++) {
            boolean complete =
                    scanner.start(this, survivor(originals.get(next))).complete();
            while (!complete && !outOfRoom) {
                complete = scanner.resume(this).complete();
            }
        }
    }

    private void updateRemembered(SlotHandle slot) {
        int address = (int) slot.toAddress() & -Long.BYTES;
        savedWords.add(address);
        savedWords.add(arena.word(address));
        edge(Arena.NULL, slot);
    }

    private boolean moves(long reference) {
        return movingOld ? reference != Arena.NULL : arena.isYoung(reference);
    }

    /** Returns the object's copy, making it if need be. If there is no room, returns the object. */
    private long copyOf(long object) {
        long header = arena.header(object);
        if (Header.isForwarded(header)) {
            return Header.value(header);
        }
        int footprint = Header.footprint(Header.isLive(header) ? Header.value(header) : arena.sizeOf(object));
        if (footprint > limit - top && !claim(footprint)) {
            return object;
        }
        int from = Header.startOf(object);
        int to = top;
        top += footprint;
        if (footprint <= SMALL_COPY) {
            for (int offset = 0; offset < footprint; offset += Long.BYTES) {
                arena.setWord(to + offset, arena.word(from + offset));
            }
        } else {
            arena.copy(from, to, footprint);
        }
        originals.add(object);
        arena.setWord(from, Header.forwarded(Header.objectAt(to)));
        return Header.objectAt(to);
    }

    private boolean claim(int footprint) {
        old.release(top, limit);
        limit = top;
        int hole = outOfRoom ? Arena.NO_ROOM : old.findHole(footprint);
        if (hole == Arena.NO_ROOM) {
            outOfRoom = true;
            return false;
        }
        filled.add(claimStart);
        filled.add(top);
        limit = old.claim(hole, Math.max(footprint, CLAIM));
        claimStart = hole;
        top = hole;
        return true;
    }

    /** Returns where the object is now, or null if it was left behind. */
    private long survivor(long reference) {
        if (!moves(reference)) {
            return reference;
        }
        long header = arena.word(Header.startOf(reference));
        return Header.isForwarded(header) ? Header.value(header) : Arena.NULL;
    }

    private void commit() {
        world.replaceRoots(survivor);
        resources.relocate(survivor, movingOld);
        remembered.slots().clear();
    }

    private void rollBack() {
        for (int index = 0; index < originals.size(); index++) {
            long original = originals.get(index);
            arena.setWord(Header.startOf(original), arena.header(survivor(original)));
        }
        // Newest first, since two narrow slots may share a word. A pair that was cut short had changed nothing.
        for (int index = (savedWords.size() & -2) - 2; index >= 0; index -= 2) {
            arena.setWord((int) savedWords.get(index), savedWords.get(index + 1));
        }
        old.release(claimStart, top);
        for (int index = 0; index + 1 < filled.size(); index += 2) {
            old.release((int) filled.get(index), (int) filled.get(index + 1));
        }
    }
}

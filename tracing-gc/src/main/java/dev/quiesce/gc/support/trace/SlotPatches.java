package dev.quiesce.gc.support.trace;

import static dev.quiesce.gc.support.memory.Header.ALIGNMENT_BITS;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Bitmap;
import dev.quiesce.gc.support.memory.Forwarding;
import dev.quiesce.gc.support.memory.LongList;
import org.jspecify.annotations.Nullable;

/**
 * The changes that a compaction has to make to slots, in a form that can be applied without the client.
 *
 * <p>Only a slot's handle knows its encoding. But nearly every one, whether plain, compressed, tagged or boxed in a NaN,
 * keeps the reference's bits side by side at some position in the word. So the bits are changed where they are seen, the
 * handle reads the slot, and the word is put back. If it read the new reference, the slot takes one bit, in a bitmap for
 * that position. If no position will do, the handle writes the new reference, and what that changed is logged in full.
 */
final class SlotPatches implements Scan.Edges {
    private static final long NONE = -1;

    private final Arena arena;
    private final Forwarding forwarding;

    /** For each position, the words that have a reference there. They are clear between compactions. */
    private final @Nullable Bitmap[] positions = new Bitmap[Long.SIZE];

    /** Triples of an address, the bits of its word that change, and the word that has their new values. */
    private final LongList others;

    /** The positions that this compaction has met, as bits. */
    private long met;

    private long end;
    private long fieldMask;

    /** The position to try first: that of the last slot. */
    private int likely = ALIGNMENT_BITS;

    // The slot that is being tried.
    private long address = NONE;
    private long wordBefore;
    private long referenceBefore;
    private long referenceAfter;
    private int tries;

    /** Creates an empty set, which borrows a clear bitmap for plain slots. */
    SlotPatches(Arena arena, Forwarding forwarding, Bitmap plain) {
        this.arena = arena;
        this.forwarding = forwarding;
        positions[ALIGNMENT_BITS] = plain;
        others = new LongList(arena.memory);
    }

    /** Prepares for slots and references that lie at or below {@code end}. */
    void begin(long end) {
        this.end = end;
        fieldMask = -1L >>> Long.numberOfLeadingZeros(end >>> ALIGNMENT_BITS);
    }

    @Override
    public long visit(long object, long slot, long reference) {
        if (address == NONE) {
            referenceAfter = forwarding.of(reference);
            if (referenceAfter == reference) {
                return KEEP;
            }
            referenceBefore = reference;
            wordBefore = arena.word(slot & -Long.BYTES);
            address = slot & -Long.BYTES;
            tries = 0;
        } else if (reference == referenceAfter) {
            likely = position(tries - 1);
            wordsWith(likely).set(address);
            putBack();
            return KEEP;
        }
        return tryNextPosition();
    }

    @Override
    public long visitPlain(long object, long slot, long reference) {
        if (forwarding.of(reference) != reference) {
            wordsWith(ALIGNMENT_BITS).set(slot);
        }
        return KEEP;
    }

    @Override
    public void rewritten() {
        long wordAfter = arena.word(address);
        others.add(address);
        others.add(wordBefore ^ wordAfter);
        others.add(wordAfter);
        putBack();
    }

    /** Makes the changes, before any object has moved. Low positions go first, as a mask may reach into a neighbour. */
    void apply() {
        for (long left = met; left != 0; left &= left - 1) {
            int position = Long.numberOfTrailingZeros(left);
            Bitmap words = wordsWith(position);
            for (long at = words.nextSet(0, end); at < end; at = words.nextSet(at + Long.BYTES, end)) {
                long word = arena.word(at);
                long before = field(word, position) << ALIGNMENT_BITS;
                arena.setWord(at, replace(word, position, before, forwarding.of(before)));
            }
        }
        for (long index = 0; index < others.size(); index += 3) {
            long at = others.get(index);
            long changed = others.get(index + 1);
            arena.setWord(at, (arena.word(at) & ~changed) | (others.get(index + 2) & changed));
        }
    }

    /** Forgets the changes, made or not, and undoes a trial that a handle threw from. */
    void clear() {
        putBack();
        for (; met != 0; met &= met - 1) {
            wordsWith(Long.numberOfTrailingZeros(met)).clear(0, end);
        }
        others.clear();
    }

    private long tryNextPosition() {
        while (tries < Long.SIZE) {
            int position = position(tries++);
            if (field(wordBefore, position) == referenceBefore >>> ALIGNMENT_BITS) {
                arena.setWord(address, replace(wordBefore, position, referenceBefore, referenceAfter));
                return AGAIN;
            }
        }
        arena.setWord(address, wordBefore);
        return referenceAfter;
    }

    /** Gives each position once. The second is the other half of the word, since compressed slots alternate. */
    private int position(int attempt) {
        return likely ^ (attempt >>> 1) ^ (attempt & 1) * Integer.SIZE;
    }

    private static long replace(long word, int position, long before, long after) {
        return word ^ ((before ^ after) >>> ALIGNMENT_BITS << position);
    }

    private void putBack() {
        if (address != NONE) {
            arena.setWord(address, wordBefore);
            address = NONE;
        }
    }

    private long field(long word, int position) {
        return (word >>> position) & fieldMask;
    }

    private Bitmap wordsWith(int position) {
        Bitmap words = positions[position];
        if (words == null) {
            words = new Bitmap(arena.memory, arena.capacity);
            positions[position] = words;
        }
        if ((met & 1L << position) == 0) {
            words.extendTo(end);
            met |= 1L << position;
        }
        return words;
    }
}

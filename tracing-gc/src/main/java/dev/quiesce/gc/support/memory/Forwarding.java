package dev.quiesce.gc.support.memory;

import static dev.quiesce.gc.support.memory.Bitmap.BIT_SHIFT;
import static dev.quiesce.gc.support.memory.Bitmap.WORD_SHIFT;

/**
 * Where each live object lands if all slide together. A table holds the destination of the first live byte in each
 * word of the bitmap, and the set bits before an object in that word give the rest. The table is as large as a bitmap,
 * so it borrows one that is idle.
 */
public final class Forwarding {
    private final Words live;
    private final Words table;

    public Forwarding(Bitmap live, Bitmap idle) {
        this.live = live.words;
        this.table = idle.words;
    }

    /** Lays out the live memory of a range of whole words from {@code destination} on. */
    public void plan(long from, long to, long destination) {
        long next = destination;
        for (long index = from >>> WORD_SHIFT; index < to >>> WORD_SHIFT; index++) {
            table.set(index, next);
            next += (long) Long.bitCount(live.get(index)) << BIT_SHIFT;
        }
    }

    /** Returns the destination of a live address. */
    public long ofAddress(long address) {
        long index = address >>> WORD_SHIFT;
        long before = live.get(index) & ~(-1L << (address >>> BIT_SHIFT));
        return table.get(index) + ((long) Long.bitCount(before) << BIT_SHIFT);
    }

    /** Returns what a reference, which may be null, will become. */
    public long of(long reference) {
        return reference == Arena.NULL ? reference : Header.objectAt(ofAddress(Header.startOf(reference)));
    }
}

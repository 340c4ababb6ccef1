package dev.quiesce.collections.support;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * The layout of a shard's table. A word holds an entry's address and its tag, which is part of its key's hash and never
 * 0. The tag alone decides where a search starts, so a table can be rebuilt without reading any entry.
 */
final class Words {
    static final int ADDRESS_BITS = 36;
    static final long EMPTY = 0;

    /** Stands where an entry was removed, so that a search goes on past it. */
    static final long TOMBSTONE = 1;

    private static final int TAG_BITS = Long.SIZE - ADDRESS_BITS;
    private static final VarHandle WORD = MethodHandles.arrayElementVarHandle(long[].class);

    private Words() {}

    static int tagOfHash(long hash) {
        return tag(hash) | 1;
    }

    static long of(int tag, long entry) {
        return ((long) tag << ADDRESS_BITS) | (entry >>> Chunk.ALIGNMENT_BITS);
    }

    static int tag(long word) {
        return (int) (word >>> ADDRESS_BITS);
    }

    static boolean holdsEntry(long word) {
        return tag(word) != 0;
    }

    static long entry(long word) {
        return (word & ((1L << ADDRESS_BITS) - 1)) << Chunk.ALIGNMENT_BITS;
    }

    static int home(long[] table, int tag) {
        return (int) (((long) tag * table.length) >>> TAG_BITS);
    }

    static int next(long[] table, int slot) {
        return slot + 1 == table.length ? 0 : slot + 1;
    }

    static long getVolatile(long[] table, int slot) {
        return (long) WORD.getVolatile(table, slot); // Pairs with publish: the entry was written before.
    }

    static void publish(long[] table, int slot, long word) {
        // Pairs with getVolatile. A release would do for the entry, but let this thread's next lookup overtake the
        // write.
        WORD.setVolatile(table, slot, word);
    }
}

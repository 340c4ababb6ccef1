package dev.quiesce.collections.support;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * The layout of a shard's table. From the top, a word holds an entry's tag, its credit and its address. The tag is part of
 * its key's hash, and never 0. It alone decides where a search starts, so a table can be rebuilt without reading any entry.
 * {@link Eviction} explains the credit.
 */
final class Words {
    static final int ADDRESS_BITS = 36;
    static final long EMPTY = 0;

    /** Stands where an entry was removed, so that a search goes on past it. */
    static final long TOMBSTONE = 1;

    static final int MOST_CREDIT = 3;

    private static final long CREDIT = (long) MOST_CREDIT << ADDRESS_BITS;
    private static final int TAG_SHIFT = ADDRESS_BITS + 2;
    private static final int TAG_BITS = Long.SIZE - TAG_SHIFT;
    private static final VarHandle WORD = MethodHandles.arrayElementVarHandle(long[].class);

    private Words() {}

    static int tagOfHash(long hash) {
        return Math.max(1, tag(hash));
    }

    static long of(int tag, int credit, long entry) {
        return ((long) tag << TAG_SHIFT) | ((long) credit << ADDRESS_BITS) | (entry >>> Chunk.ALIGNMENT_BITS);
    }

    static int tag(long word) {
        return (int) (word >>> TAG_SHIFT);
    }

    static int credit(long word) {
        return (int) (word >>> ADDRESS_BITS) & MOST_CREDIT;
    }

    /** For a reader, which holds no lock. It changes only the credit, and nothing if the word has changed meanwhile. */
    static void markRead(long[] table, int slot, long word) {
        if ((word & CREDIT) != CREDIT) {
            boolean unused = WORD.compareAndSet(table, slot, word, word | CREDIT);
        }
    }

    /** Takes one credit. It may overwrite a reader's mark, which costs at worst a miss. */
    static void charge(long[] table, int slot, long word) {
        WORD.setRelease(table, slot, word - (1L << ADDRESS_BITS)); // Pairs with getVolatile, as publish does.
    }

    /**
     * Unlinks an entry that nobody asked to remove, so that no caller can tell when it went. The end of the era is the
     * fence between this and the entry's reuse.
     */
    static void evict(long[] table, int slot) {
        WORD.setRelease(table, slot, TOMBSTONE);
    }

    /** Empties the tombstones that end at {@code slot}, if no search has to pass them, and returns how many. */
    static int trimTombstones(long[] table, int slot) {
        int trimmed = 0;
        if (table[next(table, slot)] == EMPTY) {
            for (int at = slot; table[at] == TOMBSTONE; at = (at == 0 ? table.length : at) - 1) {
                WORD.setRelease(table, at, EMPTY); // Pairs with getVolatile: what lay beyond it was removed before.
                trimmed++;
            }
        }
        return trimmed;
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

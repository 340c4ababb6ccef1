package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Words.EMPTY;

import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * What readers see of a {@link Shard}: its current {@link Era}, which they protect, and its array of {@link Words}. It is
 * an object apart so that taking the shard's lock does not take the readers' cache line. Only the holder of that lock
 * changes it.
 */
@SuppressWarnings("serial") // It extends the reference only to save readers a load.
final class Table extends AtomicReference<Era> {
    /** A length is a power of two less the array's header, or the collector would give a large table a region extra. */
    static final int HEADER_WORDS = 2;

    private static final int MIN_LENGTH = 8 - HEADER_WORDS;

    /** The array is rebuilt when this percentage of it is not empty. */
    private static final int CROWDED = 75;

    /** Or when its entries are fewer than this percentage, at which each costs 30 bytes. */
    private static final int SPARSE = 27;

    /** A new array is at most this full, and more than half as full. */
    private static final int REBUILT = 60;

    /** Null once closed. */
    private volatile long @Nullable [] words = new long[MIN_LENGTH];

    Table() {
        super(new Era(0));
    }

    long[] words() {
        long[] current = words; // Pairs with rebuild and close: we see all of a new array, or the whole of the old.
        if (current == null) {
            throw Chunks.closed();
        }
        return current;
    }

    /** Returns whether the array should be rebuilt before one more entry is put into it. */
    static boolean needsRebuilding(long[] words, int entries, int tombstones) {
        return 100L * (entries + tombstones + 1) > (long) CROWDED * words.length
                || (100L * (entries + 1) < (long) SPARSE * words.length && words.length > MIN_LENGTH);
    }

    /** Replaces the array by one that suits its number of entries, and has no tombstones. */
    long[] rebuild(int entries) {
        int length = MIN_LENGTH;
        while (100L * (entries + 1) > (long) REBUILT * length) {
            length = Math.multiplyExact(2, length) + HEADER_WORDS;
        }
        long[] fresh = new long[length];
        for (long word : words()) {
            if (Words.holdsEntry(word)) {
                int slot = Words.home(fresh, Words.tag(word));
                while (fresh[slot] != EMPTY) {
                    slot = Words.next(fresh, slot);
                }
                fresh[slot] = word;
            }
        }
        words = fresh;
        return fresh;
    }

    /**
     * Returns each tag in a copy of the array, once. They are sorted by their low bits. The high bits choose the slot, so
     * a caller that removed keys in that order would leave the rest in one cluster when the array shrank.
     */
    static int[] tagsIn(long[] copy) {
        int[] tags = Arrays.stream(copy)
                .filter(Words::holdsEntry)
                .mapToInt(word -> Integer.reverse(Words.tag(word)))
                .sorted()
                .map(Integer::reverse)
                .toArray();
        int distinct = 0;
        for (int tag : tags) {
            if (distinct == 0 || tags[distinct - 1] != tag) {
                tags[distinct++] = tag;
            }
        }
        return Arrays.copyOf(tags, distinct);
    }

    /** Unlinks every entry. */
    void close() {
        words = null;
    }
}

package dev.quiesce.gc.support.memory;

import java.util.Arrays;

/**
 * One bit for each 8 bytes of the heap, indexed by address. Ranges are half open. Unlike those of {@code BitSet}, its
 * operations never look beyond the range that they are given.
 */
public final class Bitmap {
    private static final int BIT_SHIFT = 3;
    private static final int WORD_SHIFT = BIT_SHIFT + 6;

    private final long[] words;

    public Bitmap(int capacity) {
        words = new long[capacity >>> WORD_SHIFT];
    }

    public boolean get(int address) {
        return (words[address >>> WORD_SHIFT] & 1L << (address >>> BIT_SHIFT)) != 0;
    }

    public void set(int from, int to) {
        fill(from, to, -1L);
    }

    public void clear(int from, int to) {
        fill(from, to, 0L);
    }

    /** Returns the first address in the range whose bit is set, or {@code to}. */
    public int nextSet(int from, int to) {
        return next(from, to, 0L);
    }

    /** Returns the first address in the range whose bit is clear, or {@code to}. */
    public int nextClear(int from, int to) {
        return next(from, to, -1L);
    }

    /** Clears the bits that {@code other} lacks, in a range of whole words, and returns the bytes they stood for. */
    public int retain(Bitmap other, int from, int to) {
        int cleared = 0;
        for (int index = from >>> WORD_SHIFT; index < to >>> WORD_SHIFT; index++) {
            cleared += Long.bitCount(words[index] & ~other.words[index]);
            words[index] &= other.words[index];
        }
        return cleared << BIT_SHIFT;
    }

    private void fill(int from, int to, long bits) {
        if (from >= to) {
            return;
        }
        int first = from >>> WORD_SHIFT;
        int last = (to - 1) >>> WORD_SHIFT;
        long firstMask = -1L << (from >>> BIT_SHIFT);
        long lastMask = -1L >>> -(to >>> BIT_SHIFT);
        if (first == last) {
            blend(first, firstMask & lastMask, bits);
        } else {
            blend(first, firstMask, bits);
            Arrays.fill(words, first + 1, last, bits);
            blend(last, lastMask, bits);
        }
    }

    private void blend(int index, long mask, long bits) {
        words[index] = (words[index] & ~mask) | (bits & mask);
    }

    private int next(int from, int to, long unwanted) {
        long mask = -1L << (from >>> BIT_SHIFT);
        for (int index = from >>> WORD_SHIFT; index << WORD_SHIFT < to; index++) {
            long found = (words[index] ^ unwanted) & mask;
            if (found != 0) {
                return Math.min(to, (index << WORD_SHIFT) + (Long.numberOfTrailingZeros(found) << BIT_SHIFT));
            }
            mask = -1L;
        }
        return to;
    }
}

package dev.quiesce.gc.support.memory;

/**
 * One bit for each 8 bytes of the heap, indexed by address. Ranges are half open. Unlike those of {@code BitSet}, its
 * operations never look beyond the range that they are given.
 */
public final class Bitmap {
    static final int BIT_SHIFT = 3;
    static final int WORD_SHIFT = BIT_SHIFT + 6;

    final Words words;
    private long taken;

    /** Creates a bitmap that covers nothing until it is {@linkplain #extendTo extended}. */
    public Bitmap(NativeMemory memory, long capacity) {
        words = new Words(memory, capacity >>> WORD_SHIFT);
    }

    /** Covers the addresses below {@code end}, a multiple of 512, or throws {@link NativeMemory.Refused}. */
    public void extendTo(long end) {
        if (end >>> WORD_SHIFT > taken) {
            taken = words.take(taken, end >>> WORD_SHIFT);
        }
    }

    public boolean get(long address) {
        return (words.get(address >>> WORD_SHIFT) & 1L << (address >>> BIT_SHIFT)) != 0;
    }

    public void set(long address) {
        blend(address >>> WORD_SHIFT, 1L << (address >>> BIT_SHIFT), -1L);
    }

    public void set(long from, long to) {
        fill(from, to, -1L);
    }

    /** Sets a range that is not empty, unless its first bit is set already. Returns whether it did. */
    public boolean setIfClear(long from, long to) {
        long index = from >>> WORD_SHIFT;
        long word = words.get(index);
        if ((word & 1L << (from >>> BIT_SHIFT)) != 0) {
            return false;
        }
        if ((to - 1) >>> WORD_SHIFT == index) {
            words.set(index, word | (-1L << (from >>> BIT_SHIFT) & -1L >>> -(to >>> BIT_SHIFT)));
        } else {
            fill(from, to, -1L);
        }
        return true;
    }

    public void clear(long from, long to) {
        fill(from, to, 0L);
    }

    /** Returns the first address in the range whose bit is set, or {@code to}. */
    public long nextSet(long from, long to) {
        return next(from, to, 0L);
    }

    /** Returns the first address in the range whose bit is clear, or {@code to}. */
    public long nextClear(long from, long to) {
        return next(from, to, -1L);
    }

    /**
     * Moves the bits of {@code source} here in a range of whole words, leaving it clear. Returns the bytes that the bits
     * lost by this bitmap stood for.
     */
    public long takeOver(Bitmap source, long from, long to) {
        long lost = 0;
        for (long index = from >>> WORD_SHIFT; index < to >>> WORD_SHIFT; index++) {
            long bits = source.words.get(index);
            lost += Long.bitCount(words.get(index) & ~bits);
            words.set(index, bits);
            source.words.set(index, 0);
        }
        return lost << BIT_SHIFT;
    }

    /** Returns the bytes that the set bits stand for, in a range of whole words. */
    public long count(long from, long to) {
        long bits = 0;
        for (long index = from >>> WORD_SHIFT; index < to >>> WORD_SHIFT; index++) {
            bits += Long.bitCount(words.get(index));
        }
        return bits << BIT_SHIFT;
    }

    private void fill(long from, long to, long bits) {
        if (from >= to) {
            return;
        }
        long first = from >>> WORD_SHIFT;
        long last = (to - 1) >>> WORD_SHIFT;
        long firstMask = -1L << (from >>> BIT_SHIFT);
        long lastMask = -1L >>> -(to >>> BIT_SHIFT);
        if (first == last) {
            blend(first, firstMask & lastMask, bits);
        } else {
            blend(first, firstMask, bits);
            for (long index = first + 1; index < last; index++) {
                words.set(index, bits);
            }
            blend(last, lastMask, bits);
        }
    }

    private void blend(long index, long mask, long bits) {
        words.set(index, (words.get(index) & ~mask) | (bits & mask));
    }

    private long next(long from, long to, long unwanted) {
        long mask = -1L << (from >>> BIT_SHIFT);
        for (long index = from >>> WORD_SHIFT; index << WORD_SHIFT < to; index++) {
            long found = (words.get(index) ^ unwanted) & mask;
            if (found != 0) {
                return Math.min(to, (index << WORD_SHIFT) + ((long) Long.numberOfTrailingZeros(found) << BIT_SHIFT));
            }
            mask = -1L;
        }
        return to;
    }
}

package dev.quiesce.gc.support.memory;

import java.util.BitSet;

/**
 * The objects that a trace has yet to scan. It is a stack of bounded size, and what does not fit there is noted in a
 * bitmap, so no shape of graph makes it take more memory, and a push cannot fail.
 */
public final class WorkList {
    /** 256 KiB of Java heap. Only wide arrays, and long chains of objects with several children, need more. */
    public static final int STACK_LIMIT = 1 << 15;

    /** A small heap has a smaller stack. */
    private static final int BYTES_PER_ENTRY = 1024;

    /** A search of the bitmap skips blocks of 64 KiB that have nothing, so that it never reads far. */
    private static final int BLOCK_SHIFT = 16;

    private final Bitmap overflow;
    private final BitSet blocks;
    private final long[] stack;
    private int depth;
    private long overflowed;

    /** No bit is set below this address. */
    private long lowest;

    /** Creates a list that borrows a clear bitmap, which is clear again whenever the list is empty. */
    public WorkList(Bitmap overflow, long capacity) {
        stack = new long[(int) Math.min(STACK_LIMIT, capacity / BYTES_PER_ENTRY)];
        blocks = new BitSet((int) (capacity >>> BLOCK_SHIFT) + 1);
        this.overflow = overflow;
    }

    public boolean isEmpty() {
        return depth == 0 && overflowed == 0;
    }

    public void push(long object) {
        if (depth < stack.length) {
            stack[depth++] = object;
        } else {
            pushSlowly(object);
        }
    }

    public long pop() {
        return depth > 0 ? stack[--depth] : popOverflow();
    }

    public void clear() {
        depth = 0;
        while (overflowed > 0) {
            popOverflow();
        }
    }

    private void pushSlowly(long object) {
        long start = Header.startOf(object);
        if (!overflow.get(start)) {
            blocks.set((int) (start >>> BLOCK_SHIFT));
            lowest = Math.min(lowest, start);
            overflow.set(start);
            overflowed++;
        }
    }

    private long popOverflow() {
        while (true) {
            int block = blocks.nextSetBit((int) (lowest >>> BLOCK_SHIFT));
            long end = (long) (block + 1) << BLOCK_SHIFT;
            // A last block that is short has a bit before its end, or there would be none left to look for.
            long start = overflow.nextSet(Math.max(lowest, (long) block << BLOCK_SHIFT), end);
            lowest = start;
            if (start < end) {
                overflow.clear(start, start + Header.BYTES);
                overflowed--;
                return Header.objectAt(start);
            }
            blocks.clear(block);
        }
    }
}

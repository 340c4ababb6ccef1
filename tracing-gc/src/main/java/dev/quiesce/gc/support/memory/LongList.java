package dev.quiesce.gc.support.memory;

import java.util.Arrays;

/** A list of longs. Its start is in a Java array, which is faster, and the rest outside the Java heap. It never shrinks. */
public final class LongList {
    /** 1 MiB of Java heap, which holds the survivors of a default nursery full of objects that take 32 bytes. */
    public static final int MOST_IN_ARRAY = 1 << 17;

    private final Words rest;
    private long[] first = new long[64];
    private long restCapacity;
    private long size;

    public LongList(NativeMemory memory) {
        rest = new Words(memory, Long.MAX_VALUE);
    }

    /** Appends a value, or throws {@link NativeMemory.Refused}. */
    public void add(long value) {
        if (size < first.length) {
            first[(int) size] = value;
        } else {
            addSlowly(value);
        }
        size++;
    }

    public long get(long index) {
        return index < MOST_IN_ARRAY ? first[(int) index] : rest.get(index - MOST_IN_ARRAY);
    }

    public long size() {
        return size;
    }

    public void clear() {
        size = 0;
    }

    private void addSlowly(long value) {
        long index = size - MOST_IN_ARRAY;
        if (index < 0) {
            first = Arrays.copyOf(first, 2 * first.length);
            first[(int) size] = value;
            return;
        }
        if (index == restCapacity) {
            restCapacity = rest.take(index, index + 1);
        }
        rest.set(index, value);
    }
}

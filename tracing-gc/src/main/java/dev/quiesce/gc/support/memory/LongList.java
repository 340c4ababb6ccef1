package dev.quiesce.gc.support.memory;

import java.util.Arrays;

/** A list of longs that grows by chunks, so that no pause has to copy it. It keeps its chunks for reuse. */
public final class LongList {
    private static final int CHUNK_SHIFT = 12;
    private static final int CHUNK_MASK = (1 << CHUNK_SHIFT) - 1;

    private long[][] chunks = new long[1][];
    private int capacity;
    private int size;

    public void add(long value) {
        if (size == capacity) {
            grow();
        }
        chunks[size >>> CHUNK_SHIFT][size & CHUNK_MASK] = value;
        size++;
    }

    public long get(int index) {
        return chunks[index >>> CHUNK_SHIFT][index & CHUNK_MASK];
    }

    public long removeLast() {
        return get(--size);
    }

    public int size() {
        return size;
    }

    public boolean isEmpty() {
        return size == 0;
    }

    public void clear() {
        size = 0;
    }

    private void grow() {
        int chunk = capacity >>> CHUNK_SHIFT;
        if (chunk == chunks.length) {
            chunks = Arrays.copyOf(chunks, 2 * chunk);
        }
        chunks[chunk] = new long[CHUNK_MASK + 1];
        capacity += CHUNK_MASK + 1;
    }
}

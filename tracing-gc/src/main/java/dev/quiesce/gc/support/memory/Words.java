package dev.quiesce.gc.support.memory;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** An array of longs outside the Java heap. Only the parts that have been {@linkplain #take taken} exist. */
public final class Words {
    /** A chunk is 64 KiB: the bitmap of one segment of the {@link Arena}. */
    private static final int CHUNK_SHIFT = 13;

    private static final int CHUNK = 1 << CHUNK_SHIFT;

    private final NativeMemory memory;
    private final long length;
    private ByteBuffer[] chunks = {};

    public Words(NativeMemory memory, long length) {
        this.memory = memory;
        this.length = length;
        memory.onRelease(() -> chunks = new ByteBuffer[0]);
    }

    public long get(long index) {
        return chunks[(int) (index >>> CHUNK_SHIFT)].getLong(offset(index));
    }

    public void set(long index, long value) {
        chunks[(int) (index >>> CHUNK_SHIFT)].putLong(offset(index), value);
    }

    /** Makes a half-open range exist, and returns the end of its last chunk. Words that are new are zero. */
    public long take(long from, long to) {
        int end = (int) ((to + CHUNK - 1) >>> CHUNK_SHIFT);
        if (end > chunks.length) {
            chunks = Arrays.copyOf(chunks, Math.max(end, 2 * chunks.length));
        }
        for (int chunk = (int) (from >>> CHUNK_SHIFT); chunk < end; chunk++) {
            if (chunks[chunk] == null) {
                chunks[chunk] = memory.take(Long.BYTES * (int) Math.min(CHUNK, length - (long) chunk * CHUNK));
            }
        }
        return (long) end * CHUNK;
    }

    private static int offset(long index) {
        return ((int) index & (CHUNK - 1)) * Long.BYTES;
    }
}

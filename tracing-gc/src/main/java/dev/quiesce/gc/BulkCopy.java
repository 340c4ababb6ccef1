package dev.quiesce.gc;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Unaligned;
import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Objects;

/** Copies between an object and arrays of type {@code A}, whose elements are {@code width} bytes wide. */
record BulkCopy<A>(int width, Step<A> reader, Step<A> writer) {
    static final BulkCopy<char[]> CHARS = new BulkCopy<>(
            Character.BYTES,
            (bytes, array, from, count) -> bytes.asCharBuffer().get(array, from, count),
            (bytes, array, from, count) -> bytes.asCharBuffer().put(array, from, count));
    static final BulkCopy<short[]> SHORTS = new BulkCopy<>(
            Short.BYTES,
            (bytes, array, from, count) -> bytes.asShortBuffer().get(array, from, count),
            (bytes, array, from, count) -> bytes.asShortBuffer().put(array, from, count));
    static final BulkCopy<int[]> INTS = new BulkCopy<>(
            Integer.BYTES,
            (bytes, array, from, count) -> bytes.asIntBuffer().get(array, from, count),
            (bytes, array, from, count) -> bytes.asIntBuffer().put(array, from, count));
    static final BulkCopy<long[]> LONGS = new BulkCopy<>(
            Long.BYTES,
            (bytes, array, from, count) -> bytes.asLongBuffer().get(array, from, count),
            (bytes, array, from, count) -> bytes.asLongBuffer().put(array, from, count));
    static final BulkCopy<float[]> FLOATS = new BulkCopy<>(
            Float.BYTES,
            (bytes, array, from, count) -> bytes.asFloatBuffer().get(array, from, count),
            (bytes, array, from, count) -> bytes.asFloatBuffer().put(array, from, count));
    static final BulkCopy<double[]> DOUBLES = new BulkCopy<>(
            Double.BYTES,
            (bytes, array, from, count) -> bytes.asDoubleBuffer().get(array, from, count),
            (bytes, array, from, count) -> bytes.asDoubleBuffer().put(array, from, count));

    /** Copies {@code count} elements between the start of a buffer and an array. */
    interface Step<A> {
        void copy(ByteBuffer bytes, A array, int from, int count);
    }

    void get(Memory memory, long object, long offset, A target, int from, int length) {
        copy(memory.arena, checkedAddress(memory, object, offset, target, from, length), target, from, length, false);
    }

    void put(Memory memory, long object, long offset, A source, int from, int length) {
        copy(memory.arena, checkedAddress(memory, object, offset, source, from, length), source, from, length, true);
    }

    private long checkedAddress(Memory memory, long object, long offset, A array, int from, int length) {
        Objects.checkFromIndexSize(from, length, Array.getLength(array));
        return memory.address(object, offset, (long) length * width);
    }

    /** Goes segment by segment. An element that lies across two goes through a buffer of its own. */
    private void copy(Arena arena, long address, A array, int from, int length, boolean writing) {
        int done = 0;
        while (done < length) {
            long at = address + (long) done * width;
            int whole = Arena.piece(at, (long) (length - done) * width) / width;
            ByteBuffer bytes = whole == 0
                    ? Unaligned.gather(arena, at, width)
                    : arena.segment(at).slice(Arena.index(at), whole * width).order(ByteOrder.nativeOrder());
            (writing ? writer : reader).copy(bytes, array, from + done, Math.max(1, whole));
            if (whole == 0 && writing) {
                Unaligned.scatter(arena, at, bytes);
            }
            done += Math.max(1, whole);
        }
    }
}

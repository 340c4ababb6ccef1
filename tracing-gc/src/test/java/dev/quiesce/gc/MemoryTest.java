package dev.quiesce.gc;

import static dev.quiesce.gc.Nodes.COMPRESSED;
import static dev.quiesce.gc.Nodes.SMALL;
import static dev.quiesce.gc.Nodes.WIDE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.memory.LongList;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class MemoryTest {
    private static final int LENGTH = 64;

    private enum Element {
        BYTES(1),
        CHARS(2),
        SHORTS(2),
        INTS(4),
        LONGS(8),
        FLOATS(4),
        DOUBLES(8);

        final int width;

        Element(int width) {
            this.width = width;
        }

        /** Copies elements from index 1 on into the object, and from there to index 0 of what it returns. */
        ByteBuffer roundTrip(Memory memory, long object, long offset, ByteBuffer in, int count) {
            ByteBuffer out = ByteBuffer.allocate(count * width).order(ByteOrder.nativeOrder());
            int all = LENGTH / width;
            switch (this) {
                case BYTES -> {
                    byte[] array = new byte[all];
                    in.get(0, array);
                    memory.putBytes(object, offset, array, 1, count);
                    memory.getBytes(object, offset, array, 0, count);
                    out.put(0, array, 0, count);
                }
                case CHARS -> {
                    char[] array = new char[all];
                    in.asCharBuffer().get(array);
                    memory.putChars(object, offset, array, 1, count);
                    memory.getChars(object, offset, array, 0, count);
                    out.asCharBuffer().put(array, 0, count);
                }
                case SHORTS -> {
                    short[] array = new short[all];
                    in.asShortBuffer().get(array);
                    memory.putShorts(object, offset, array, 1, count);
                    memory.getShorts(object, offset, array, 0, count);
                    out.asShortBuffer().put(array, 0, count);
                }
                case INTS -> {
                    int[] array = new int[all];
                    in.asIntBuffer().get(array);
                    memory.putInts(object, offset, array, 1, count);
                    memory.getInts(object, offset, array, 0, count);
                    out.asIntBuffer().put(array, 0, count);
                }
                case LONGS -> {
                    long[] array = new long[all];
                    in.asLongBuffer().get(array);
                    memory.putLongs(object, offset, array, 1, count);
                    memory.getLongs(object, offset, array, 0, count);
                    out.asLongBuffer().put(array, 0, count);
                }
                case FLOATS -> {
                    float[] array = new float[all];
                    in.asFloatBuffer().get(array);
                    memory.putFloats(object, offset, array, 1, count);
                    memory.getFloats(object, offset, array, 0, count);
                    out.asFloatBuffer().put(array, 0, count);
                }
                case DOUBLES -> {
                    double[] array = new double[all];
                    in.asDoubleBuffer().get(array);
                    memory.putDoubles(object, offset, array, 1, count);
                    memory.getDoubles(object, offset, array, 0, count);
                    out.asDoubleBuffer().put(array, 0, count);
                }
            }
            return out;
        }
    }

    private static ByteBuffer counting() {
        ByteBuffer bytes = ByteBuffer.allocate(LENGTH).order(ByteOrder.nativeOrder());
        for (int index = 0; index < LENGTH; index++) {
            bytes.put(index, (byte) (index + 1));
        }
        return bytes;
    }

    /** Returns the offset at which an object passes into the next segment. */
    private static long seam(long object) {
        return Arena.SEGMENT - object % Arena.SEGMENT;
    }

    @ParameterizedTest
    @EnumSource
    void aBulkCopyWorksAtEveryOffsetAroundTheEndOfASegment(Element element) {
        try (Heap heap = Heap.create(WIDE, SMALL.withCapacity(Arena.SEGMENT + (64 << 10)));
                Context context = heap.newContext()) {
            Memory memory = context.memory();
            long object = context.allocate(Arena.SEGMENT, Initializer.NONE);
            int count = LENGTH / element.width - 2;
            ByteBuffer expected = counting().slice(element.width, count * element.width);
            for (long offset = seam(object) - LENGTH; offset <= seam(object); offset++) {
                assertEquals(expected, element.roundTrip(memory, object, offset, counting(), count));
                for (int index = 0; index <= expected.capacity(); index++) {
                    byte wanted = index < expected.capacity() ? expected.get(index) : 0;
                    assertEquals(wanted, memory.getByte(object, offset + index));
                }
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void aBulkCopyThatDoesNotFitCopiesNothing(Element element) {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext()) {
            Memory memory = context.memory();
            long object = context.allocate(LENGTH, Initializer.NONE);
            int all = LENGTH / element.width;
            Class<IndexOutOfBoundsException> refused = IndexOutOfBoundsException.class;
            assertThrows(refused, () -> element.roundTrip(memory, object, 0, counting(), all));
            assertThrows(refused, () -> element.roundTrip(memory, object, element.width + 1, counting(), all - 1));
            assertThrows(refused, () -> element.roundTrip(memory, object, -1, counting(), 1));
            assertThrows(refused, () -> memory.putInts(object, 0, new int[4], 0, -1));
            byte[] after = new byte[LENGTH];
            memory.getBytes(object, 0, after, 0, LENGTH);
            assertArrayEquals(new byte[LENGTH], after);
        }
    }

    @Test
    void valuesOfEveryWidthMayLieAcrossSegmentsAndSurviveASlide() {
        try (Heap heap = Heap.create(WIDE, SMALL.withCapacity(2 * Arena.SEGMENT));
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.tryCreate(context, 0, 0, 5000))) {
            Memory memory = context.memory();
            root.set(WIDE.tryCreate(context, 1, 0, Arena.SEGMENT));
            long object = root.get();
            long seam = seam(object);
            for (long offset = seam - Long.BYTES; offset <= seam; offset++) {
                memory.putShort(object, offset, (short) -259);
                assertEquals(-259, memory.getShort(object, offset));
                memory.putFloat(object, offset, -1.1f);
                assertEquals(-1.1f, memory.getFloat(object, offset));
                assertEquals(Float.floatToIntBits(-1.1f), memory.getInt(object, offset));
                memory.putDouble(object, offset, Math.PI);
                assertEquals(Double.doubleToLongBits(Math.PI), memory.getLong(object, offset));
            }
            memory.putDouble(object, seam - 3, Math.E);
            context.compact();
            assertNotEquals(object, root.get());
            assertEquals(Math.E, memory.getDouble(root.get(), seam - 3));
        }
    }

    @Test
    void aNurseryOfSeveralSegmentsIsEvacuatedWhole() {
        HeapOptions options = HeapOptions.defaults().withNurseryCapacity(Arena.SEGMENT + (1 << 20));
        try (Heap heap = Heap.create(WIDE, options);
                Context context = heap.newContext();
                StackRoot list = new StackRoot(context)) {
            int length = 0;
            while (heap.stats().nurseryCollections() == 0) {
                WIDE.push(context, list, length++);
            }
            assertTrue(length > LongList.MOST_IN_ARRAY && length > Arena.SEGMENT / 24);
            WIDE.assertList(context, list.get(), length);
        }
    }

    @Test
    void theLargestHeapTakesMemoryOnlyAsItGrowsAndGivesItBackOnClose() {
        Heap heap = Heap.create(COMPRESSED, HeapOptions.defaults().withCapacity(32L << 30));
        try (heap;
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context)) {
            assertTrue(heap.committedBytes() < 5 << 20, "at first: " + heap.committedBytes());
            for (int id = 0; id < 200; id++) {
                root.set(COMPRESSED.tryCreate(context, id, 0, 1 << 20));
            }
            context.compact();
            assertEquals(199, Nodes.id(context, root.get()));
            assertTrue(heap.committedBytes() < 40 << 20, "after 200 MiB of garbage: " + heap.committedBytes());
        }
        assertEquals(0, heap.committedBytes());
    }

    @Test
    void theHighestReferenceFitsACompressedSlotAndAForwardedHeader() {
        long highest = HeapOptions.defaults().withCapacity(32L << 30).usableCapacity();
        assertEquals(highest, Header.copy(Header.forwarded(highest)));
        try (Heap heap = Heap.create(COMPRESSED, SMALL);
                Context context = heap.newContext()) {
            SlotHandle slot = COMPRESSED.slotOf(context.memory(), COMPRESSED.create(context, 0, 1), 0);
            slot.writeReference(highest);
            assertEquals(highest, slot.readReference());
        }
    }
}

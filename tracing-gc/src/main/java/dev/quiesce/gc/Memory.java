package dev.quiesce.gc;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Unaligned;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Objects;

/**
 * Reads and writes the data in objects, by reference and byte offset, in native byte order. References in objects are
 * written with {@link Barriers} instead.
 *
 * <p>It may be used by a thread whose context is online, and by scanners. No method blocks or collects. Each throws
 * {@link IndexOutOfBoundsException} for bytes outside the object, {@link IllegalArgumentException} for a value that it
 * can tell is not a reference to an object, and {@link IllegalStateException} once the heap is closed. Volatile
 * and atomic accesses must be aligned to their size. A bulk copy checks both ranges before it copies anything.
 */
public final class Memory {
    private static final VarHandle INTS = MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.nativeOrder());
    private static final VarHandle LONGS = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

    /** The bits of {@link #checkedObject} that a reference leaves for a size. */
    private static final int SIZE_BITS = 29;

    final Arena arena;

    /**
     * The reference and size of an object that needs no check, or zero: a scanner's target, or a context's newest object.
     * That one is the most often used, and its header is still on its way to the cache, so reading it back would stall.
     * They share a word because another thread may use this instance.
     */
    long checkedObject;

    Memory(Arena arena) {
        this.arena = arena;
    }

    /** Returns the size with which the object was allocated. */
    public long sizeOf(long object) {
        long known = checkedObject;
        return object == known >>> SIZE_BITS && known != 0 ? known & ((1 << SIZE_BITS) - 1) : arena.sizeOf(object);
    }

    /** Reads a byte. */
    public byte getByte(long object, long offset) {
        long address = address(object, offset, Byte.BYTES);
        return arena.segment(address).get(Arena.index(address));
    }

    /** Writes a byte. */
    public void putByte(long object, long offset, byte value) {
        long address = address(object, offset, Byte.BYTES);
        arena.segment(address).put(Arena.index(address), value);
    }

    /** Reads a short. */
    public short getShort(long object, long offset) {
        return Unaligned.getShort(arena, address(object, offset, Short.BYTES));
    }

    /** Writes a short. */
    public void putShort(long object, long offset, short value) {
        Unaligned.putShort(arena, address(object, offset, Short.BYTES), value);
    }

    /** Reads an int. */
    public int getInt(long object, long offset) {
        return Unaligned.getInt(arena, address(object, offset, Integer.BYTES));
    }

    /** Writes an int. */
    public void putInt(long object, long offset, int value) {
        Unaligned.putInt(arena, address(object, offset, Integer.BYTES), value);
    }

    /** Reads a long. */
    public long getLong(long object, long offset) {
        return Unaligned.getLong(arena, address(object, offset, Long.BYTES));
    }

    /** Writes a long. */
    public void putLong(long object, long offset, long value) {
        Unaligned.putLong(arena, address(object, offset, Long.BYTES), value);
    }

    /** Reads a float. */
    public float getFloat(long object, long offset) {
        return Float.intBitsToFloat(getInt(object, offset));
    }

    /** Writes a float. */
    public void putFloat(long object, long offset, float value) {
        putInt(object, offset, Float.floatToRawIntBits(value));
    }

    /** Reads a double. */
    public double getDouble(long object, long offset) {
        return Double.longBitsToDouble(getLong(object, offset));
    }

    /** Writes a double. */
    public void putDouble(long object, long offset, double value) {
        putLong(object, offset, Double.doubleToRawLongBits(value));
    }

    /** Reads an int as if it were a volatile field. */
    public int getIntVolatile(long object, long offset) {
        long address = alignedAddress(object, offset, Integer.BYTES);
        return (int) INTS.getVolatile(arena.segment(address), Arena.index(address));
    }

    /** Writes an int as if it were a volatile field. */
    public void putIntVolatile(long object, long offset, int value) {
        long address = alignedAddress(object, offset, Integer.BYTES);
        INTS.setVolatile(arena.segment(address), Arena.index(address), value);
    }

    /** Atomically writes a volatile int if it is {@code expected}, and returns whether it did. */
    public boolean compareAndSetInt(long object, long offset, int expected, int value) {
        long address = alignedAddress(object, offset, Integer.BYTES);
        return INTS.compareAndSet(arena.segment(address), Arena.index(address), expected, value);
    }

    /** Reads a long as if it were a volatile field. */
    public long getLongVolatile(long object, long offset) {
        long address = alignedAddress(object, offset, Long.BYTES);
        return (long) LONGS.getVolatile(arena.segment(address), Arena.index(address));
    }

    /** Writes a long as if it were a volatile field. */
    public void putLongVolatile(long object, long offset, long value) {
        setWordVolatile(alignedAddress(object, offset, Long.BYTES), value);
    }

    /** Atomically writes a volatile long if it is {@code expected}, and returns whether it did. */
    public boolean compareAndSetLong(long object, long offset, long expected, long value) {
        return compareAndSetWord(alignedAddress(object, offset, Long.BYTES), expected, value);
    }

    /** Copies {@code length} bytes of the object into {@code target}, from its index {@code from} on. */
    public void getBytes(long object, long offset, byte[] target, int from, int length) {
        Objects.checkFromIndexSize(from, length, target.length);
        Unaligned.getBytes(arena, address(object, offset, length), target, from, length);
    }

    /** Copies {@code length} bytes of {@code source}, from its index {@code from} on, into the object. */
    public void putBytes(long object, long offset, byte[] source, int from, int length) {
        Objects.checkFromIndexSize(from, length, source.length);
        Unaligned.putBytes(arena, address(object, offset, length), source, from, length);
    }

    /** Copies {@code length} chars out of the object, as {@link #getBytes} does bytes. */
    public void getChars(long object, long offset, char[] target, int from, int length) {
        BulkCopy.CHARS.get(this, object, offset, target, from, length);
    }

    /** Copies {@code length} chars into the object, as {@link #putBytes} does bytes. */
    public void putChars(long object, long offset, char[] source, int from, int length) {
        BulkCopy.CHARS.put(this, object, offset, source, from, length);
    }

    /** Copies {@code length} shorts out of the object, as {@link #getBytes} does bytes. */
    public void getShorts(long object, long offset, short[] target, int from, int length) {
        BulkCopy.SHORTS.get(this, object, offset, target, from, length);
    }

    /** Copies {@code length} shorts into the object, as {@link #putBytes} does bytes. */
    public void putShorts(long object, long offset, short[] source, int from, int length) {
        BulkCopy.SHORTS.put(this, object, offset, source, from, length);
    }

    /** Copies {@code length} ints out of the object, as {@link #getBytes} does bytes. */
    public void getInts(long object, long offset, int[] target, int from, int length) {
        BulkCopy.INTS.get(this, object, offset, target, from, length);
    }

    /** Copies {@code length} ints into the object, as {@link #putBytes} does bytes. */
    public void putInts(long object, long offset, int[] source, int from, int length) {
        BulkCopy.INTS.put(this, object, offset, source, from, length);
    }

    /** Copies {@code length} longs out of the object, as {@link #getBytes} does bytes. */
    public void getLongs(long object, long offset, long[] target, int from, int length) {
        BulkCopy.LONGS.get(this, object, offset, target, from, length);
    }

    /** Copies {@code length} longs into the object, as {@link #putBytes} does bytes. */
    public void putLongs(long object, long offset, long[] source, int from, int length) {
        BulkCopy.LONGS.put(this, object, offset, source, from, length);
    }

    /** Copies {@code length} floats out of the object, as {@link #getBytes} does bytes. */
    public void getFloats(long object, long offset, float[] target, int from, int length) {
        BulkCopy.FLOATS.get(this, object, offset, target, from, length);
    }

    /** Copies {@code length} floats into the object, as {@link #putBytes} does bytes. */
    public void putFloats(long object, long offset, float[] source, int from, int length) {
        BulkCopy.FLOATS.put(this, object, offset, source, from, length);
    }

    /** Copies {@code length} doubles out of the object, as {@link #getBytes} does bytes. */
    public void getDoubles(long object, long offset, double[] target, int from, int length) {
        BulkCopy.DOUBLES.get(this, object, offset, target, from, length);
    }

    /** Copies {@code length} doubles into the object, as {@link #putBytes} does bytes. */
    public void putDoubles(long object, long offset, double[] source, int from, int length) {
        BulkCopy.DOUBLES.put(this, object, offset, source, from, length);
    }

    /** Returns the address of {@code width} bytes, having checked that they lie within the object. */
    long address(long object, long offset, long width) {
        long size = sizeOf(object);
        if (offset < 0 || offset > size - width) {
            throw outside(size, offset, width);
        }
        return object + offset;
    }

    long alignedAddress(long object, long offset, int width) {
        if ((offset & (width - 1)) != 0) {
            throw new IllegalArgumentException("Offset " + offset + " must be a multiple of " + width);
        }
        return address(object, offset, width);
    }

    /** Returns its argument, having checked that it is null or an object. */
    long checked(long reference) {
        if (reference != Heap.NULL) {
            sizeOf(reference);
        }
        return reference;
    }

    void setWordVolatile(long address, long value) {
        LONGS.setVolatile(arena.segment(address), Arena.index(address), value);
    }

    boolean compareAndSetWord(long address, long expected, long value) {
        return LONGS.compareAndSet(arena.segment(address), Arena.index(address), expected, value);
    }

    /** Spares an object the check of its header. The note must be forgotten before the object can move or die. */
    void noteChecked(long object, long size) {
        checkedObject = size >>> SIZE_BITS == 0 ? object << SIZE_BITS | size : 0;
    }

    private static IndexOutOfBoundsException outside(long size, long offset, long width) {
        return new IndexOutOfBoundsException(
                width + " bytes at offset " + offset + " do not lie within an object of " + size + " bytes");
    }
}

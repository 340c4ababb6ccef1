package dev.quiesce.gc;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Unaligned;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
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
public final class Memory extends CheckedAccess {
    private static final VarHandle INTS = MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.nativeOrder());
    private static final VarHandle LONGS = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

    Memory(Arena arena, ByteBuffer young) {
        super(arena, young);
    }

    /** Returns the size with which the object was allocated. */
    public long sizeOf(long object) {
        return arena.sizeOf(object);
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
        return Unaligned.getShort(arena, object, within(object, offset, Short.BYTES));
    }

    /** Writes a short. */
    public void putShort(long object, long offset, short value) {
        Unaligned.putShort(arena, object, within(object, offset, Short.BYTES), value);
    }

    /** Reads an int. */
    public int getInt(long object, long offset) {
        return isInYoungObject(object, offset, Integer.BYTES)
                ? young.getInt((int) (object + offset))
                : Unaligned.getInt(arena, object, within(object, offset, Integer.BYTES));
    }

    /** Writes an int. */
    public void putInt(long object, long offset, int value) {
        if (isInYoungObject(object, offset, Integer.BYTES)) {
            young.putInt((int) (object + offset), value);
        } else {
            Unaligned.putInt(arena, object, within(object, offset, Integer.BYTES), value);
        }
    }

    /** Reads a long. */
    public long getLong(long object, long offset) {
        return isInYoungObject(object, offset, Long.BYTES)
                ? young.getLong((int) (object + offset))
                : Unaligned.getLong(arena, object, within(object, offset, Long.BYTES));
    }

    /** Writes a long. */
    public void putLong(long object, long offset, long value) {
        if (isInYoungObject(object, offset, Long.BYTES)) {
            young.putLong((int) (object + offset), value);
        } else {
            Unaligned.putLong(arena, object, within(object, offset, Long.BYTES), value);
        }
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
        long address = object + aligned(object, offset, Integer.BYTES);
        return (int) INTS.getVolatile(arena.segment(address), Arena.index(address));
    }

    /** Writes an int as if it were a volatile field. */
    public void putIntVolatile(long object, long offset, int value) {
        long address = object + aligned(object, offset, Integer.BYTES);
        INTS.setVolatile(arena.segment(address), Arena.index(address), value);
    }

    /** Atomically writes a volatile int if it is {@code expected}, and returns whether it did. */
    public boolean compareAndSetInt(long object, long offset, int expected, int value) {
        long address = object + aligned(object, offset, Integer.BYTES);
        return INTS.compareAndSet(arena.segment(address), Arena.index(address), expected, value);
    }

    /** Reads a long as if it were a volatile field. */
    public long getLongVolatile(long object, long offset) {
        long address = object + aligned(object, offset, Long.BYTES);
        return (long) LONGS.getVolatile(arena.segment(address), Arena.index(address));
    }

    /** Writes a long as if it were a volatile field. */
    public void putLongVolatile(long object, long offset, long value) {
        setWordVolatile(object + aligned(object, offset, Long.BYTES), value);
    }

    /** Atomically writes a volatile long if it is {@code expected}, and returns whether it did. */
    public boolean compareAndSetLong(long object, long offset, long expected, long value) {
        return compareAndSetWord(object + aligned(object, offset, Long.BYTES), expected, value);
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

    void setWordVolatile(long address, long value) {
        LONGS.setVolatile(arena.segment(address), Arena.index(address), value);
    }

    boolean compareAndSetWord(long address, long expected, long value) {
        return LONGS.compareAndSet(arena.segment(address), Arena.index(address), expected, value);
    }
}

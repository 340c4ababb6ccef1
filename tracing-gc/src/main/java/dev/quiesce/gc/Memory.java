package dev.quiesce.gc;

import dev.quiesce.gc.support.memory.Arena;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Reads and writes the data in objects, by reference and byte offset, in native byte order. References in objects are
 * written with {@link Barriers} instead.
 *
 * <p>It may be used by a thread whose context is online, and by scanners. No method blocks or collects. Each throws
 * {@link IndexOutOfBoundsException} for bytes outside the object, {@link IllegalArgumentException} for a value that it
 * can tell is not a reference to an object, and {@link IllegalStateException} once the heap is closed. Volatile
 * accesses must be aligned to their size.
 */
public final class Memory {
    private static final VarHandle INTS = MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.nativeOrder());
    private static final VarHandle LONGS = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

    final Arena arena;

    /**
     * The size, in the high half, and reference of the context's newest object; or zero. That object is the one most
     * often used, and its header is still on its way to the cache: reading it back would stall for the whole miss.
     */
    private long newest;

    Memory(Arena arena) {
        this.arena = arena;
    }

    /** Returns the size with which the object was allocated. */
    public long sizeOf(long object) {
        long known = newest;
        return object == (int) known && known != 0 ? known >>> Integer.SIZE : arena.sizeOf(object);
    }

    /** Reads a byte. */
    public byte getByte(long object, long offset) {
        return arena.bytes().get(address(object, offset, Byte.BYTES));
    }

    /** Writes a byte. */
    public void putByte(long object, long offset, byte value) {
        arena.bytes().put(address(object, offset, Byte.BYTES), value);
    }

    /** Reads a short. */
    public short getShort(long object, long offset) {
        return arena.bytes().getShort(address(object, offset, Short.BYTES));
    }

    /** Writes a short. */
    public void putShort(long object, long offset, short value) {
        arena.bytes().putShort(address(object, offset, Short.BYTES), value);
    }

    /** Reads an int. */
    public int getInt(long object, long offset) {
        return arena.bytes().getInt(address(object, offset, Integer.BYTES));
    }

    /** Writes an int. */
    public void putInt(long object, long offset, int value) {
        arena.bytes().putInt(address(object, offset, Integer.BYTES), value);
    }

    /** Reads a long. */
    public long getLong(long object, long offset) {
        return arena.word(address(object, offset, Long.BYTES));
    }

    /** Writes a long. */
    public void putLong(long object, long offset, long value) {
        arena.setWord(address(object, offset, Long.BYTES), value);
    }

    /** Reads an int as if it were a volatile field. */
    public int getIntVolatile(long object, long offset) {
        return (int) INTS.getVolatile(arena.bytes(), alignedAddress(object, offset, Integer.BYTES));
    }

    /** Writes an int as if it were a volatile field. */
    public void putIntVolatile(long object, long offset, int value) {
        INTS.setVolatile(arena.bytes(), alignedAddress(object, offset, Integer.BYTES), value);
    }

    /** Reads a long as if it were a volatile field. */
    public long getLongVolatile(long object, long offset) {
        return (long) LONGS.getVolatile(arena.bytes(), alignedAddress(object, offset, Long.BYTES));
    }

    /** Writes a long as if it were a volatile field. */
    public void putLongVolatile(long object, long offset, long value) {
        setWordVolatile(alignedAddress(object, offset, Long.BYTES), value);
    }

    /** Copies {@code length} bytes of the object into {@code target}, from its index {@code from} on. */
    public void getBytes(long object, long offset, byte[] target, int from, int length) {
        arena.bytes().get(address(object, offset, length), target, from, length);
    }

    /** Copies {@code length} bytes of {@code source}, from its index {@code from} on, into the object. */
    public void putBytes(long object, long offset, byte[] source, int from, int length) {
        arena.bytes().put(address(object, offset, length), source, from, length);
    }

    /** Returns the address of {@code width} bytes, having checked that they lie within the object. */
    int address(long object, long offset, int width) {
        long size = sizeOf(object);
        if (offset < 0 || offset > size - width) {
            throw outside(size, offset, width);
        }
        return (int) (object + offset);
    }

    int alignedAddress(long object, long offset, int width) {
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

    void setWordVolatile(int address, long value) {
        LONGS.setVolatile(arena.bytes(), address, value);
    }

    /** Notes an object in the context's present buffer, until {@link #forgetNewest} as the buffer is retired. */
    void noteNewest(long object, long size) {
        newest = size << Integer.SIZE | object;
    }

    void forgetNewest() {
        newest = 0;
    }

    private static IndexOutOfBoundsException outside(long size, long offset, int width) {
        return new IndexOutOfBoundsException(
                width + " bytes at offset " + offset + " do not lie within an object of " + size + " bytes");
    }
}

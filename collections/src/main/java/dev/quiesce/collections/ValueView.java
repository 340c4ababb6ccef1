package dev.quiesce.collections;

import static java.util.Objects.checkFromIndexSize;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.support.Pieces;
import java.lang.invoke.VarHandle;
import java.nio.BufferOverflowException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A value of an {@link OffHeapMap}, read where it lies. It stays the same until its guard closes, whatever becomes of
 * its key or the map.
 *
 * <p>Numbers are big-endian, and may start at any offset. A range that is not within the value gets {@link
 * IndexOutOfBoundsException}. Every method throws {@link IllegalStateException} once the guard is closed, or on a thread
 * that may not use the guard. None blocks.
 */
public final class ValueView {
    private final Guard guard;
    private final ReclamationDomain domain;
    private final ByteBuffer bytes;

    /** Stands in for {@link #bytes} if the entry is not all in one place. */
    private final @Nullable Pieces pieces;

    private final int start;
    private final int length;

    ValueView(Guard guard, ReclamationDomain domain, ByteBuffer bytes, @Nullable Pieces pieces, int start, int length) {
        this.guard = guard;
        this.domain = domain;
        this.bytes = bytes;
        this.pieces = pieces;
        this.start = start;
        this.length = length;
    }

    /** Returns the value's length in bytes. */
    public int length() {
        requireGuard();
        return length;
    }

    /** Returns the byte at {@code offset}. */
    public byte getByte(int offset) {
        int at = position(offset, Byte.BYTES);
        return (byte) confirmed(pieces == null ? bytes.get(at) : pieces.number(at, Byte.BYTES));
    }

    /** Returns the two bytes at {@code offset}. */
    public short getShort(int offset) {
        int at = position(offset, Short.BYTES);
        return (short) confirmed(pieces == null ? bytes.getShort(at) : pieces.number(at, Short.BYTES));
    }

    /** Returns the two bytes at {@code offset}, as a character. */
    public char getChar(int offset) {
        return (char) getShort(offset);
    }

    /** Returns the four bytes at {@code offset}. */
    public int getInt(int offset) {
        int at = position(offset, Integer.BYTES);
        return (int) confirmed(pieces == null ? bytes.getInt(at) : pieces.number(at, Integer.BYTES));
    }

    /** Returns the eight bytes at {@code offset}. */
    public long getLong(int offset) {
        int at = position(offset, Long.BYTES);
        return confirmed(pieces == null ? bytes.getLong(at) : pieces.number(at, Long.BYTES));
    }

    /** Returns the four bytes at {@code offset}, as a float. */
    public float getFloat(int offset) {
        return Float.intBitsToFloat(getInt(offset));
    }

    /** Returns the eight bytes at {@code offset}, as a double. */
    public double getDouble(int offset) {
        return Double.longBitsToDouble(getLong(offset));
    }

    /** Copies {@code count} bytes from {@code offset} to {@code targetOffset} of {@code target}. */
    public void copyTo(int offset, byte[] target, int targetOffset, int count) {
        checkFromIndexSize(targetOffset, count, target.length);
        copy(offset, ByteBuffer.wrap(target), targetOffset, count);
    }

    /** Copies the whole value to the start of {@code target}. */
    public void copyTo(byte[] target) {
        copyTo(0, target, 0, length);
    }

    /**
     * Copies the whole value to the position of {@code target}, and advances that.
     *
     * @throws BufferOverflowException if too little of {@code target} remains; nothing is copied
     */
    public void copyTo(ByteBuffer target) {
        int position = target.position();
        if (target.remaining() < length()) {
            throw new BufferOverflowException();
        }
        copy(0, target, position, length);
        target.position(position + length);
    }

    /** Returns a copy of the value. */
    public byte[] toByteArray() {
        byte[] copy = new byte[length()];
        copyTo(copy);
        return copy;
    }

    private void copy(int offset, ByteBuffer target, int index, int count) {
        requireGuard();
        int at = position(offset, count);
        if (pieces == null) {
            target.put(index, bytes, at, count);
        } else {
            pieces.read(at, target, index, count);
        }
        try {
            confirmed(0);
        } catch (IllegalStateException closedMeanwhile) {
            target.put(index, new byte[count]); // What was copied may have been another entry's.
            throw closedMeanwhile;
        }
    }

    private int position(int offset, int count) {
        return start + checkFromIndexSize(offset, count, length);
    }

    /** Asks the guard after the read and not before, because another thread may close a lease at any moment. */
    private long confirmed(long read) {
        VarHandle.acquireFence(); // Pairs with the guard's close: if we read reused memory, we find the guard closed.
        requireGuard();
        return read;
    }

    private void requireGuard() {
        if (!guard.belongsTo(domain)) { // It throws by itself if the guard is closed, or another thread's.
            throw new IllegalStateException("The guard of this view is closed; copy what you need before closing it");
        }
    }
}

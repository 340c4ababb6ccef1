package dev.quiesce.gc.support.memory;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** A heap's memory as the collector sees it: one direct buffer, in which an address is an index. */
public final class Arena {
    /** The reference to no object. */
    public static final long NULL = 0;

    /** The address that a search for free memory returns when it finds none. */
    public static final int NO_ROOM = -1;

    /** The bits that can be set in a reference. */
    private static final long REFERENCE_BITS = Integer.MAX_VALUE & -Header.BYTES;

    /** Java 17 can fill native memory quickly only by copying. The source is small enough to stay in the L1 cache. */
    private static final byte[] ZEROS = new byte[4096];

    /** Neither a header nor, being odd, a reference of any width. */
    private static final byte[] POISON = new byte[ZEROS.length];

    static {
        Arrays.fill(POISON, (byte) 0xDB);
    }

    /** The nursery lies below this address, and the old space from it on. */
    private final int nurseryEnd;

    private ByteBuffer bytes;
    private boolean evacuating;

    public Arena(int capacity, int nurseryEnd) {
        this.nurseryEnd = nurseryEnd;
        this.bytes = ByteBuffer.allocateDirect(capacity + Header.BYTES - 1)
                .alignedSlice(Header.BYTES)
                .order(ByteOrder.nativeOrder());
    }

    public static IllegalStateException closedError() {
        return new IllegalStateException("The heap is closed; close it only when its contexts have finished");
    }

    public ByteBuffer bytes() {
        return bytes;
    }

    /** Returns the size with which the object was allocated, or throws if it is not an object. */
    public long sizeOf(long object) {
        long header = header(object);
        return Header.isLive(header) ? Header.value(header) : sizeOfMoved(object, header);
    }

    /** Returns the word before {@code object}, or zero if no object can have that address. */
    public long header(long object) {
        int start = Header.startOf(object);
        boolean possible = (object & ~REFERENCE_BITS) == 0 && start >= 0 && start < bytes.limit() - (Long.BYTES - 1);
        return possible ? word(start) : 0;
    }

    public boolean isYoung(long reference) {
        return reference != NULL && reference <= nurseryEnd;
    }

    public boolean isOld(long reference) {
        return reference > nurseryEnd;
    }

    public long word(int address) {
        return bytes.getLong(address);
    }

    public void setWord(int address, long value) {
        bytes.putLong(address, value);
    }

    public void copy(int from, int to, int length) {
        bytes.put(to, bytes, from, length);
    }

    public void zero(int from, int to) {
        fill(from, to, ZEROS);
    }

    public void poison(int from, int to) {
        fill(from, to, POISON);
    }

    /** While this is set, a scanner may read an object that has been copied, such as its target's class. */
    public void setEvacuating(boolean evacuating) {
        this.evacuating = evacuating;
    }

    /** Lets the JVM free the memory. A thread that misses this store still reads valid memory, and cannot crash. */
    public void release() {
        bytes = ByteBuffer.allocate(0);
    }

    private void fill(int from, int to, byte[] pattern) {
        for (int at = from; at < to; at += pattern.length) {
            bytes.put(at, pattern, 0, Math.min(pattern.length, to - at));
        }
    }

    private long sizeOfMoved(long object, long header) {
        if (evacuating && Header.isForwarded(header)) {
            return sizeOf(Header.value(header));
        }
        if (bytes.limit() == 0) {
            throw closedError();
        }
        throw new IllegalArgumentException(
                object == NULL
                        ? "The null reference has no object; an allocation returns it when the heap is full"
                        : "0x" + Long.toHexString(object) + " is not an object: it has moved or died, or never was one;"
                                + " keep references in roots across allocations, and store them with Barriers");
    }
}

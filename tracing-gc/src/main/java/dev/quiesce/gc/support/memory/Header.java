package dev.quiesce.gc.support.memory;

/**
 * The word before every object. Its low half is a tag, which lets any access tell an object from stale or freed memory.
 * Its high half is the object's size or, once the object has been copied, the reference to the copy divided by 8.
 */
public final class Header {
    /** Also the alignment of objects, and the memory that one bit of a {@link Bitmap} stands for. */
    public static final int BYTES = Long.BYTES;

    /** The low bits that are zero in every reference. */
    public static final int ALIGNMENT_BITS = 3;

    private static final int LIVE_TAG = 0x9E37_79B1;
    private static final int FORWARDED_TAG = 0x85EB_CA6B;

    private Header() {}

    public static long live(long size) {
        return size << Integer.SIZE | Integer.toUnsignedLong(LIVE_TAG);
    }

    public static long forwarded(long copy) {
        return copy << (Integer.SIZE - ALIGNMENT_BITS) | Integer.toUnsignedLong(FORWARDED_TAG);
    }

    public static boolean isLive(long header) {
        return (int) header == LIVE_TAG;
    }

    public static boolean isForwarded(long header) {
        return (int) header == FORWARDED_TAG;
    }

    /** Returns the size in a live header. */
    public static long size(long header) {
        return header >>> Integer.SIZE;
    }

    /** Returns the copy in a forwarded header. */
    public static long copy(long header) {
        return header >>> Integer.SIZE << ALIGNMENT_BITS;
    }

    /** Returns the memory that an object of this size takes, with its header and padding. */
    public static long footprint(long size) {
        return (size + 2 * BYTES - 1) & -BYTES;
    }

    /** Returns whether an address is aligned and not negative. */
    public static boolean canStartAt(long address) {
        return (address & (Long.MIN_VALUE | (BYTES - 1))) == 0;
    }

    /** Returns the reference to the object whose header is at this address. */
    public static long objectAt(long start) {
        return start + BYTES;
    }

    /** Returns the address of the object's header. */
    public static long startOf(long object) {
        return object - BYTES;
    }
}

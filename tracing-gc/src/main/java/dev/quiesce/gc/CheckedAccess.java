package dev.quiesce.gc;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Header;
import java.nio.ByteBuffer;

/**
 * The checks behind every use of {@link Memory}: that a reference is an object's, and that bytes lie within it.
 *
 * <p>An access costs what it takes to reach a buffer and pass that buffer's own checks, which is a chain of dependent
 * loads. So this is a superclass and not a field, and young objects, the most used, have a shorter way.
 */
abstract class CheckedAccess {
    final Arena arena;

    /** The nursery, in which an address is its own index. It is empty in a scanner's memory, and after close. */
    final ByteBuffer young;

    CheckedAccess(Arena arena, ByteBuffer young) {
        this.arena = arena;
        this.young = young;
    }

    /** Returns true only if the bytes pass every check, and can be reached through {@link #young}. */
    final boolean isInYoungObject(long object, long offset, int width) {
        long start = Header.startOf(object);
        if (start >= young.limit() || !Header.canStartAt(start)) {
            return false;
        }
        long header = young.getLong((int) start);
        return Header.isLive(header) && offset >= 0 && offset <= Header.size(header) - width;
    }

    final boolean isYoungSlot(long object, long offset) {
        return (offset & (RefSlotHandle.BYTES - 1)) == 0 && isInYoungObject(object, offset, RefSlotHandle.BYTES);
    }

    /** Returns its argument, having checked that it is null or an object. */
    final long checked(long reference) {
        if (reference != Heap.NULL && !isInYoungObject(reference, 0, 0)) {
            arena.sizeOf(reference);
        }
        return reference;
    }

    /** Returns {@code offset}, having checked that {@code width} bytes from there on lie within the object. */
    final long within(long object, long offset, long width) {
        return check(arena.sizeOf(object), offset, width);
    }

    /** As {@link #within}, for an offset that must also be a multiple of the width. */
    final long aligned(long object, long offset, int width) {
        return checkAligned(arena.sizeOf(object), offset, width);
    }

    final long address(long object, long offset, long width) {
        return object + within(object, offset, width);
    }

    static long checkAligned(long size, long offset, int width) {
        if ((offset & (width - 1)) != 0) {
            throw misaligned(offset, width);
        }
        return check(size, offset, width);
    }

    private static long check(long size, long offset, long width) {
        if (offset < 0 || offset > size - width) {
            throw outside(size, offset, width);
        }
        return offset;
    }

    private static IllegalArgumentException misaligned(long offset, int width) {
        return new IllegalArgumentException("Offset " + offset + " must be a multiple of " + width);
    }

    private static IndexOutOfBoundsException outside(long size, long offset, long width) {
        return new IndexOutOfBoundsException(
                width + " bytes at offset " + offset + " do not lie within an object of " + size + " bytes");
    }
}

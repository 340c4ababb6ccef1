package dev.quiesce.collections.support;

import java.nio.ByteBuffer;

/**
 * One direct buffer, tiled with blocks. An address is a chunk's number and an offset within it.
 *
 * <p>A block starts with an int that holds its size and three flags, and its content follows. If the content goes on in
 * another block, the last eight bytes are that block's address. A free block holds the links of its free list, and ends
 * with its size, so that the block after it can find its start. Only the holder of {@link #owner}'s lock writes a
 * header. Readers race with that, harmlessly: all that changes in a block in use is {@link #AFTER_FREE}.
 */
final class Chunk {
    static final long NONE = -1;
    static final int OFFSET_BITS = 22;
    static final int MAX_BYTES = 1 << OFFSET_BITS;
    static final int ALIGNMENT_BITS = 4;
    static final int ALIGNMENT = 1 << ALIGNMENT_BITS;
    static final int HEADER = Integer.BYTES;
    static final int LINK = Long.BYTES;

    /** Room for a free block's header, two links and size. */
    static final int MIN_BLOCK = 32;

    static final int FREE = 1;
    static final int AFTER_FREE = 2;
    static final int CONTINUED = 4;

    final ByteBuffer bytes;
    final FreeBlocks owner;

    Chunk(ByteBuffer bytes, FreeBlocks owner) {
        this.bytes = bytes;
        this.owner = owner;
    }

    static int offset(long address) {
        return (int) address & (MAX_BYTES - 1);
    }

    /** Returns the size of the smallest block that holds {@code content} bytes. */
    static int blockFor(int content) {
        return Math.max(MIN_BLOCK, (HEADER + content + ALIGNMENT - 1) & -ALIGNMENT);
    }

    int size(long block) {
        return bytes.getInt(offset(block)) & -ALIGNMENT;
    }

    boolean is(long block, int flag) {
        return (bytes.getInt(offset(block)) & flag) != 0;
    }

    void setHeader(long block, int size, int flags) {
        bytes.putInt(offset(block), size | flags);
    }

    void setFlag(long block, int flag, boolean on) {
        int header = bytes.getInt(offset(block));
        bytes.putInt(offset(block), on ? header | flag : header & ~flag);
    }

    /** Returns the block that lies after this one, or {@link #NONE}. */
    long neighbour(long block, int size) {
        return offset(block) + size < bytes.capacity() ? block + size : NONE;
    }

    /** Returns the block in which this one's content goes on, or {@link #NONE}. */
    long continuation(long block) {
        return is(block, CONTINUED) ? bytes.getLong(offset(block) + size(block) - LINK) : NONE;
    }

    void continueIn(long block, long next) {
        setFlag(block, CONTINUED, true);
        bytes.putLong(offset(block) + size(block) - LINK, next);
    }
}

package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.AFTER_FREE;
import static dev.quiesce.collections.support.Chunk.FREE;
import static dev.quiesce.collections.support.Chunk.NONE;
import static dev.quiesce.collections.support.Chunk.offset;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;

/**
 * The free blocks of some chunks, in doubly linked lists by size, under one lock. A block that is freed merges with its
 * free neighbours, so no two free blocks ever touch. Every operation takes constant time.
 */
final class FreeBlocks {
    private static final int NEXT = 8;
    private static final int PREVIOUS = 16;

    /** Below 1 KiB each size has a list. From there on each doubling has eight. */
    private static final int EXACT_BITS = 10;

    private static final int STEP_BITS = 3;

    private final Chunks chunks;
    private final long[] heads = new long[listFor(Chunk.MAX_BYTES)];
    private final BitSet occupied = new BitSet(heads.length);
    private long ownedBytes;
    private long freeBytes;
    private long freeBlocks;
    private long blocksTaken;

    FreeBlocks(Chunks chunks) {
        this.chunks = chunks;
        Arrays.fill(heads, NONE);
    }

    private static int listFor(int size) {
        if (size < 1 << EXACT_BITS) {
            return size >>> Chunk.ALIGNMENT_BITS;
        }
        int topBit = Integer.SIZE - 1 - Integer.numberOfLeadingZeros(size);
        int step = (size >>> (topBit - STEP_BITS)) - (1 << STEP_BITS);
        return (1 << (EXACT_BITS - Chunk.ALIGNMENT_BITS)) + ((topBit - EXACT_BITS) << STEP_BITS) + step;
    }

    /** Takes over a new chunk. */
    synchronized void adopt(long start, int size) {
        ownedBytes += size;
        link(chunks.at(start), start, size);
    }

    /** Returns a block of at least {@code size} bytes, or none if that or {@code ifFree} is more than there is. */
    synchronized long take(int size, long ifFree) {
        if (size >= Chunk.MAX_BYTES || freeBytes < ifFree) {
            return NONE;
        }
        int list = listFor(size);
        long block = heads[list];
        if (block == NONE || chunks.at(block).size(block) < size) {
            list = occupied.nextSetBit(list + 1);
        }
        return list < 0 ? NONE : carve(heads[list], size);
    }

    /** Returns one of the largest blocks, cut down to {@code size} if it is larger. There must be one. */
    synchronized long takeLargest(int size) {
        return carve(heads[rank() - 1], size);
    }

    /** Returns a number that grows with the size of the largest block, and is 0 if there is none. */
    synchronized int rank() {
        return occupied.length();
    }

    private long carve(long block, int size) {
        Chunk chunk = chunks.at(block);
        int found = chunk.size(block);
        unlink(chunk, block, found);
        if (found - size >= Chunk.MIN_BLOCK) {
            chunk.setHeader(block, size, 0);
            link(chunk, block + size, found - size);
        } else {
            chunk.setHeader(block, found, 0);
            long after = chunk.neighbour(block, found);
            if (after != NONE) {
                chunk.setFlag(after, AFTER_FREE, false);
            }
        }
        blocksTaken++;
        return block;
    }

    synchronized void free(Chunk chunk, long block) {
        long start = block;
        int size = chunk.size(block);
        long after = chunk.neighbour(block, size);
        if (after != NONE && chunk.is(after, FREE)) {
            int more = chunk.size(after);
            unlink(chunk, after, more);
            size += more;
        } else if (after != NONE) {
            chunk.setFlag(after, AFTER_FREE, true);
        }
        if (chunk.is(block, AFTER_FREE)) {
            int more = chunk.bytes.getInt(offset(block) - Integer.BYTES);
            start -= more;
            unlink(chunk, start, more);
            size += more;
        }
        link(chunk, start, size);
    }

    private void link(Chunk chunk, long block, int size) {
        int list = listFor(size);
        long next = heads[list];
        chunk.setHeader(block, size, FREE);
        chunk.bytes.putLong(offset(block) + NEXT, next).putInt(offset(block) + size - Integer.BYTES, size);
        if (next == NONE) {
            occupied.set(list);
        } else {
            chunks.at(next).bytes.putLong(offset(next) + PREVIOUS, block);
        }
        heads[list] = block;
        freeBytes += size;
        freeBlocks++;
    }

    /** A head's link to the previous block is never read, so taking the head need not touch the block after it. */
    private void unlink(Chunk chunk, long block, int size) {
        int list = listFor(size);
        ByteBuffer bytes = chunk.bytes;
        long next = bytes.getLong(offset(block) + NEXT);
        if (heads[list] == block) {
            heads[list] = next;
            occupied.set(list, next != NONE);
        } else {
            long previous = bytes.getLong(offset(block) + PREVIOUS);
            chunks.at(previous).bytes.putLong(offset(previous) + NEXT, next);
            if (next != NONE) {
                chunks.at(next).bytes.putLong(offset(next) + PREVIOUS, previous);
            }
        }
        freeBytes -= size;
        freeBlocks--;
    }

    /** Returns how much content the free blocks would hold as pieces of one entry. */
    synchronized long room() {
        return freeBytes - freeBlocks * (Chunk.HEADER + Chunk.LINK);
    }

    synchronized long usedBytes() {
        return ownedBytes - freeBytes;
    }

    synchronized long blocksTaken() {
        return blocksTaken;
    }
}

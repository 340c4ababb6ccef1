package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;

import java.util.Arrays;
import java.util.function.ToLongFunction;

/**
 * Allocates and frees off-heap memory of any size.
 *
 * <p>An allocation is one block where possible, and otherwise a chain of the largest blocks that are free. So it fails
 * only when all the free memory together is too little, however that is scattered, and nothing ever has to move.
 *
 * <p>Each chunk belongs to one of several pools, and a thread tries its own pool first. The locks are taken in the order
 * {@link Chunks}, then pools by their numbers.
 */
public final class Space {
    /** An address, less its alignment, must fit beside a tag in a word of the index. */
    public static final long MAX_BYTES = 1L << (Words.ADDRESS_BITS + Chunk.ALIGNMENT_BITS);

    private static final int MAX_POOLS = 16;

    /** Every pool may have a chunk that is hardly used, which should be a small part of the capacity. */
    private static final int CHUNKS_FOR_A_POOL = 4;

    /** A block of up to this part of a chunk is worth a new chunk, because little of the old one is left over. */
    private static final int SMALL_PART = 8;

    final Chunks chunks;

    private final FreeBlocks[] pools;

    /** Takes no memory yet. The capacity is positive, and at most {@link #MAX_BYTES}. */
    public Space(long capacityBytes) {
        chunks = new Chunks(capacityBytes);
        int wanted = Math.min(2 * Runtime.getRuntime().availableProcessors(), chunks.limit() / CHUNKS_FOR_A_POOL);
        pools = new FreeBlocks[Integer.highestOneBit(Math.max(1, Math.min(MAX_POOLS, wanted)))];
        Arrays.setAll(pools, index -> new FreeBlocks(chunks));
    }

    /**
     * Returns one block for {@code content} bytes, or {@link Chunk#NONE} if it is time to take or scrape up memory.
     *
     * @param reserve about how much to leave free, once no more memory can be taken
     */
    long allocateAtHand(int content, long reserve) {
        int size = Chunk.blockFor(content);
        boolean canGrow = chunks.canGrow();
        long ifFree = canGrow ? 0 : size + reserve / pools.length;
        long block = ownPool().take(size, ifFree);
        // Sharing a pool means sharing its lock, so prefer a new chunk unless the pool has plenty to spare.
        return block != NONE ? block : takeFromAnyPool(size, canGrow ? 2L * chunks.chunkBytes : ifFree);
    }

    /** As {@link #allocateAtHand}, but takes more memory if need be, or scatters the content. */
    long allocate(int content, long reserve) {
        long block = allocateAtHand(content, reserve);
        return block != NONE || freeBytes() < Chunk.blockFor(content) + reserve
                ? block
                : allocateElsewhere(ownPool(), content);
    }

    private FreeBlocks ownPool() {
        return pools[(int) Thread.currentThread().getId() & (pools.length - 1)];
    }

    private long allocateElsewhere(FreeBlocks own, int content) {
        int size = Chunk.blockFor(content);
        long block = NONE;
        if (size <= chunks.chunkBytes / SMALL_PART) {
            while (block == NONE && chunks.grow(own)) {
                block = own.take(size, 0);
            }
        }
        if (block == NONE) {
            block = takeFromAnyPool(size, 0);
        }
        while (block == NONE && usedBytes() + size <= chunks.usableBytes()) {
            boolean mayGrow = chunks.canGrow(); // Asked first, or another thread's last chunk could go untried.
            block = lockAndGather(0, content);
            if (block != NONE || !mayGrow) {
                break;
            }
            chunks.grow(own);
        }
        return block;
    }

    private long takeFromAnyPool(int size, long ifFree) {
        long block = NONE;
        for (int pool = 0; pool < pools.length && block == NONE; pool++) {
            block = pools[pool].take(size, ifFree);
        }
        return block;
    }

    /** With every pool locked a chain is taken whole or not at all, so two large values cannot starve each other. */
    private long lockAndGather(int pool, int content) {
        if (pool == pools.length) {
            return sum(FreeBlocks::room) < content ? NONE : gather(content);
        }
        synchronized (pools[pool]) {
            return lockAndGather(pool + 1, content);
        }
    }

    private long gather(int content) {
        long first = takeLargest(content);
        long block = first;
        int left = content;
        while (chunks.at(block).size(block) < Chunk.blockFor(left)) {
            Chunk chunk = chunks.at(block);
            left -= chunk.size(block) - Chunk.HEADER - Chunk.LINK;
            long next = takeLargest(left);
            chunk.continueIn(block, next);
            block = next;
        }
        return first;
    }

    private long takeLargest(int content) {
        FreeBlocks best = pools[0];
        for (FreeBlocks pool : pools) {
            if (pool.rank() > best.rank()) {
                best = pool;
            }
        }
        return best.takeLargest(Chunk.blockFor(content));
    }

    /** Frees an allocation that no reader can reach. */
    void free(long address) {
        for (long block = address; block != NONE; ) {
            Chunk chunk = chunks.at(block);
            long next = chunk.continuation(block);
            chunk.owner.free(chunk, block);
            block = next;
        }
    }

    /** Returns the size of all the blocks of an allocation. */
    int footprint(long address) {
        int bytes = 0;
        for (long block = address; block != NONE; block = chunks.at(block).continuation(block)) {
            bytes += chunks.at(block).size(block);
        }
        return bytes;
    }

    /** Returns how much memory has been taken from the system. */
    public long reservedBytes() {
        return chunks.reservedBytes();
    }

    /** Returns the size of all the blocks that are not free. */
    public long usedBytes() {
        return sum(FreeBlocks::usedBytes);
    }

    /** Returns the size of the free blocks, and of the memory that has yet to be taken. */
    long freeBytes() {
        return chunks.usableBytes() - usedBytes();
    }

    /** Returns a count that changes with every allocation. */
    long blocksTaken() {
        return sum(FreeBlocks::blocksTaken);
    }

    private long sum(ToLongFunction<FreeBlocks> figure) {
        long sum = 0;
        for (FreeBlocks pool : pools) {
            sum += figure.applyAsLong(pool);
        }
        return sum;
    }
}

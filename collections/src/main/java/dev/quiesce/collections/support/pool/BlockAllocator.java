package dev.quiesce.collections.support.pool;

import static dev.quiesce.collections.support.pool.BlockHandles.MOST_WORDS;

import dev.quiesce.support.base.Striping;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;

/**
 * Finds room for blocks, which have no header. It tries three places in turn.
 *
 * <ol>
 *   <li>The free list of the size. This is the steady state, and is lock-free.
 *   <li>Memory that has never been used. A <i>run</i> of blocks of one size is cut from it at once, so that blocks of a kind
 *       lie together: the few tall nodes of a skip list, for one, then stay in the cache. This locks only to add a chunk.
 *   <li>Free memory of other sizes, under the monitor. Free blocks are merged with their free neighbours, and a larger
 *       one is split. Merged stretches that are too long to be blocks are kept as <i>extents</i>.
 * </ol>
 */
public final class BlockAllocator {
    public static final long NONE = FreeLists.NONE;

    /** Two pages. A small pool has shorter runs, so that one of each size takes no more than half of it. */
    private static final int LONGEST_RUN = 1024;

    /** The word of an extent that holds its length. Its first links it to the next. */
    private static final int LENGTH = 1;

    private final PoolMemory memory;
    private final FreeLists lists;
    private final int runWords;
    private final LongAdder taken = new LongAdder();
    private final LongAdder returned = new LongAdder();

    /** The first word that has never been used. */
    private final AtomicLong frontier = new AtomicLong();

    /** The threads that may have moved the frontier, and not yet listed the rest of their run. */
    private final AtomicInteger cutting = new AtomicInteger();

    /** Whether the JVM refused the last chunk. A refusal takes it half a second, so it is not asked for every block. */
    private volatile boolean refused;

    // Guarded by this.
    private long firstExtent = NONE;

    /** The {@link #progress} at the last merge. */
    private long mergedAt;

    /** Whether free neighbours may have been listed since then that the progress does not count. */
    private boolean unmerged;

    public BlockAllocator(PoolMemory memory) {
        this.memory = memory;
        lists = new FreeLists(memory);
        runWords = (int) Math.min(LONGEST_RUN, memory.words() / (2 * MOST_WORDS));
    }

    /** Returns the address of a free or never used block, or {@link #NONE}. */
    public long take(int words) {
        long block = lists.pop(words);
        return handOut(block != NONE ? block : cutFreshIfAllowed(words), words);
    }

    private long cutFreshIfAllowed(int words) {
        try {
            return refused || frontier.get() == memory.words() ? NONE : cutFresh(words);
        } catch (OutOfMemoryError refusal) {
            refused = true; // Retired blocks may yet come back. If none does, takeOrGrow meets this error again.
            return NONE;
        }
    }

    /** The last resort: asks the JVM for memory even if it has refused before, and throws its error if it does again. */
    public long takeOrGrow(int words) {
        long block = cutFresh(words);
        refused = false;
        return block != NONE ? handOut(block, words) : take(words);
    }

    /** As {@link #take}, but never takes more memory, and makes the block of other sizes if it must. */
    public synchronized long takeFromAnySize(int words) {
        long block = lists.pop(words);
        // Splitting leaves crumbs, so merge first if enough has been freed to pay for a pass over the bitmap.
        if (block == NONE && firstExtent == NONE && progress() - mergedAt >= memory.words() / Long.SIZE) {
            merge();
        }
        if (block == NONE) {
            block = split(words);
        }
        if (block == NONE && (unmerged || progress() != mergedAt)) {
            merge();
            block = split(words);
        }
        return handOut(block, words);
    }

    /** Returns whether another thread may be about to list free blocks that it has cut. */
    public boolean isCutting() {
        return cutting.get() != 0;
    }

    /** Frees a block that nobody owns or can reach. */
    public void giveBack(long block, int words) {
        lists.push(block, words, 1);
        returned.increment(); // After the push, so that a merge which counts this block has also seen it.
    }

    public long blocksInUse() {
        long back = returned.sum(); // First, so that the difference is never negative.
        return taken.sum() - back;
    }

    private long handOut(long block, int words) {
        if (block != NONE) {
            if (!memory.own(block)) {
                throw new IllegalStateException("This BlockPool is damaged: a block was written to after it had been"
                        + " freed. Run your tests under the strategy \"checked\" to find where");
            }
            for (int word = 0; word < words; word++) {
                memory.setPlain(block, word, 0);
            }
            taken.increment();
        }
        return block;
    }

    private long cutFresh(int words) {
        cutting.incrementAndGet();
        try {
            for (long start = frontier.get(); start < memory.words(); start = frontier.get()) {
                memory.reach(start);
                int room = (int) (memory.endOfChunkAt(start) - start);
                int length = room < words ? room : runLength(words, room);
                if (frontier.compareAndSet(start, start + length)) {
                    if (length >= words) {
                        return firstOfRun(start, length, words);
                    }
                    lists.push(start, length, 1); // The end of a chunk serves a smaller size.
                }
            }
            return NONE;
        } finally {
            cutting.decrementAndGet();
        }
    }

    private int runLength(int words, int room) {
        return Math.max(1, Math.min(runWords, room) / words) * words;
    }

    private long firstOfRun(long start, int length, int words) {
        if (length > words) {
            lists.push(start + words, words, length / words - 1);
        }
        return start;
    }

    private long split(int words) {
        for (int size = words; size <= MOST_WORDS; size++) {
            long block = lists.pop(size);
            if (block != NONE) {
                keep(block + words, size - words);
                return block;
            }
        }
        long extent = firstExtent;
        if (extent == NONE) {
            return NONE;
        }
        firstExtent = lists.next(extent);
        int room = (int) memory.getPlain(extent, LENGTH);
        int length = runLength(words, room);
        keep(extent + length, room - length);
        unmerged = true;
        return firstOfRun(extent, length, words);
    }

    private void keep(long start, int length) {
        if (length > MOST_WORDS) {
            lists.setNext(start, firstExtent);
            memory.setPlain(start, LENGTH, length);
            firstExtent = start;
        } else if (length > 0) {
            lists.push(start, length, 1);
        }
    }

    /** Needs there to be no extent, which it would not join to its neighbours. */
    private void merge() {
        mergedAt = progress();
        unmerged = isCutting();
        for (int stripe = 0; stripe < Striping.COUNT; stripe++) {
            for (int words = 1; words <= MOST_WORDS; words++) {
                long block = lists.takeAll(stripe, words);
                while (block != NONE && noteFree(block, words)) {
                    block = lists.next(block);
                }
            }
        }
        long end = frontier.get();
        for (long chunk = 0; chunk < end; chunk += PoolMemory.CHUNK_WORDS) {
            keepStretches(chunk, memory.endOfChunkAt(chunk));
        }
    }

    /** Returns a number that grows whenever a block is freed, or fresh ones are cut. */
    private long progress() {
        return returned.sum() + frontier.get();
    }

    /** Returns false if the block has been noted already, in a list that a write to a freed block has made circular. */
    private boolean noteFree(long block, int words) {
        if ((memory.scratch(block) & PoolMemory.bit(block)) != 0) {
            return false;
        }
        long ones = -1L >>> (Long.SIZE - words);
        int shift = (int) (block % Long.SIZE);
        memory.setScratch(block, memory.scratch(block) | (ones << shift));
        if (shift + words > Long.SIZE) {
            long last = block + words - 1;
            memory.setScratch(last, memory.scratch(last) | (ones >>> (Long.SIZE - shift)));
        }
        return true;
    }

    /** Keeps each stretch of words that were noted as free, and wipes the notes. */
    private void keepStretches(long from, long to) {
        int length = 0;
        for (long group = from; group < to; group += Long.SIZE) {
            long bits = memory.scratch(group);
            if (bits == 0 && length == 0) {
                continue;
            }
            memory.setScratch(group, 0);
            for (long address = group; address < Math.min(to, group + Long.SIZE); address++) {
                if ((bits & PoolMemory.bit(address)) != 0) {
                    length++;
                } else {
                    keep(address - length, length);
                    length = 0;
                }
            }
        }
        keep(to - length, length);
    }
}

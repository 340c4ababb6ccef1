package dev.quiesce.collections.support.pool;

import dev.quiesce.support.base.Striping;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * A lock-free stack of free blocks for each size and stripe, linked through the blocks' first words.
 *
 * <p>A top holds a link in its low bits and a version in the rest, which every change advances. So a pop that read a link
 * from a block which has since been taken fails, whatever it read, and needs no guard. The version has 28 bits in the
 * largest pool, and 36 in one of 1 GiB. A link is an address plus one, so that 0 ends a list.
 */
final class FreeLists {
    static final long NONE = -1;

    /** The tops of one stripe, and two cache lines between it and the next. */
    private static final int SPACING = BlockHandles.MOST_WORDS + 16;

    private final AtomicLongArray tops = new AtomicLongArray(Striping.COUNT * SPACING);
    private final PoolMemory memory;
    private final long linkMask;

    FreeLists(PoolMemory memory) {
        this.memory = memory;
        linkMask = -1L >>> Long.numberOfLeadingZeros(memory.words());
    }

    /** Returns a block of exactly this size, from this thread's stripe or else any other; or {@link #NONE}. */
    long pop(int words) {
        int home = Striping.current();
        for (int distance = 0; distance < Striping.COUNT; distance++) {
            int list = listOf(home ^ distance, words);
            for (long top = tops.get(list); first(top) != NONE; top = tops.get(list)) {
                if (tops.compareAndSet(list, top, following(top, next(first(top))))) {
                    return first(top);
                }
            }
        }
        return NONE;
    }

    /** Adds {@code count} neighbouring blocks, 1 or more, that no other thread uses. */
    void push(long address, int words, int count) {
        long last = address + (long) (count - 1) * words;
        for (long block = address; block < last; block += words) {
            setNext(block, block + words);
        }
        int list = listOf(Striping.current(), words);
        long top;
        do {
            top = tops.get(list);
            setNext(last, first(top));
            // Pairs with pop: whoever takes a block sees its link, and all that its last user did.
        } while (!tops.compareAndSet(list, top, following(top, address)));
    }

    /** Empties one list, and returns its first block or {@link #NONE}. The caller follows it with {@link #next}. */
    long takeAll(int stripe, int words) {
        return first(tops.getAndUpdate(listOf(stripe, words), top -> following(top, NONE)));
    }

    long next(long block) {
        return first(memory.getPlain(block, 0));
    }

    void setNext(long block, long next) {
        memory.setPlain(block, 0, next + 1);
    }

    private long first(long top) {
        return (top & linkMask) - 1;
    }

    private long following(long top, long first) {
        return (top | linkMask) + 1 + (first + 1);
    }

    private static int listOf(int stripe, int words) {
        return stripe * SPACING + words;
    }
}

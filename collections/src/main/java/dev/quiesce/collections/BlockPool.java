package dev.quiesce.collections;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.quiesce.Cohort;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.support.pool.BlockHandles;
import dev.quiesce.collections.support.pool.Blocks;
import dev.quiesce.collections.support.pool.PoolMemory;
import dev.quiesce.collections.support.pool.Shortage;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.cell.Host;
import java.time.Duration;
import java.util.function.LongConsumer;

/**
 * Off-heap nodes for a lock-free structure: blocks of 1 to 64 {@code long} words, which return to the pool through a domain.
 *
 * <p>A block is known by its <i>handle</i>, which no block of another pool has. A <i>link</i> is a handle or {@link #NULL},
 * with two low bits for the structure's own marks. Allocate a block, fill it, and publish it with {@link #compareAndSet}.
 * Inside a guard, follow links with {@link #protect}. The thread that unlinks a block then {@link #retire}s it.
 *
 * <p>Any thread may call any method, with no guard and no registration. In the steady state, allocating and retiring wait
 * for no lock and make no Java garbage. Only {@link #allocate}, when there is no room, and {@code close} wait for a reader.
 *
 * <p>No misuse can crash the JVM. Each method that takes a block throws {@link IllegalArgumentException} for NULL, a marked
 * link or a value that is not this pool's handle; {@link IndexOutOfBoundsException} for a word outside the block; and {@link
 * IllegalStateException} once the pool has closed. The use of a freed block goes unnoticed, and may damage other blocks,
 * except under the strategies {@code checked} and {@code checked-rcu}. There it throws {@link IllegalStateException}, whose
 * cause is the stack that retired the block, and each access is a step of a {@code Race}.
 */
public final class BlockPool implements AutoCloseable {
    /** The link to no block, which each word of a new block holds. */
    public static final long NULL = 0;

    private final ReclamationDomain domain;
    private final boolean protectsAll;
    private final Cohort cohort;
    private final PoolMemory memory;
    private final Blocks blocks;
    private final Shortage shortage;
    private final LongConsumer recycler;

    /**
     * Creates a pool, which takes memory a megabyte at a time as it needs it, and keeps it until it is closed.
     *
     * @param capacityBytes the most that blocks may take, at 8 bytes a word, counting those that await reclamation. The
     *     pool's own records take a further 3%. Before JDK 22 it all counts against {@code -XX:MaxDirectMemorySize}.
     * @throws IllegalArgumentException unless the capacity is from 8 bytes to 256 GiB
     */
    public BlockPool(ReclamationDomain domain, long capacityBytes) {
        this.domain = requireNonNull(domain, "domain");
        if (capacityBytes < Long.BYTES || capacityBytes > PoolMemory.MOST_BYTES) {
            throw new IllegalArgumentException(
                    "capacityBytes must be from 8 to " + PoolMemory.MOST_BYTES + ", but was " + capacityBytes);
        }
        Errors.requireCurrentApi();
        protectsAll = domain.protectsAllReachable();
        cohort = new Cohort(domain);
        memory = new PoolMemory(capacityBytes / Long.BYTES);
        blocks = new Blocks(domain, memory);
        shortage = new Shortage(Host.of(domain), cohort, blocks, capacityBytes);
        recycler = blocks::recycle;
    }

    /** Takes all the memory now, for a structure of fixed size that should fail early if at all. */
    void takeAllMemory() {
        memory.reachAll();
    }

    /** Returns the block that a link leads to, or {@link #NULL}: the link without its marks. */
    public static long blockOf(long link) {
        return link & ~BlockHandles.MARKS;
    }

    /** Returns a link's two mark bits, as a number from 0 to 3. */
    public static int marks(long link) {
        return (int) link & BlockHandles.MARKS;
    }

    /** Returns whether a link has either mark. */
    public static boolean isMarked(long link) {
        return marks(link) != 0;
    }

    /**
     * Returns a link to the same block, with {@code marks} in place of its own.
     *
     * @throws IllegalArgumentException unless {@code marks} is from 0 to 3
     */
    public static long withMarks(long link, int marks) {
        if ((marks & ~BlockHandles.MARKS) != 0) {
            throw new IllegalArgumentException("marks must be from 0 to 3, but was " + marks);
        }
        return blockOf(link) | marks;
    }

    /**
     * Returns a block of zeros. If there is no room, this reclaims, and waits for up to a second for retired blocks to come
     * back. Call it outside your guard where you can, since that may hold them up.
     *
     * <p>Under {@code qsbr}, a thread that is in no guard waits offline, as it does in {@code barrier}. That is a quiescent
     * state, so a thread that reads without guards should use {@link #tryAllocate}.
     *
     * @throws IllegalArgumentException unless {@code words} is from 1 to 64
     * @throws IllegalStateException if there is no room, saying whether data or a reader is the cause. An interrupt ends the
     *     wait with the same exception, and the flag is kept.
     * @throws OutOfMemoryError if the pool is below its capacity, but the JVM refuses more memory
     */
    public long allocate(int words) {
        requireMayAllocate(words);
        long block = blocks.tryAllocate(words);
        return block != NULL ? block : shortage.allocate(words);
    }

    /**
     * As {@link #allocate}, but returns {@link #NULL} if no block of this size is at hand. It neither waits, reclaims, nor
     * merges free blocks of other sizes. So try this inside a guard, and if it fails leave the guard and call {@code allocate}.
     */
    public long tryAllocate(int words) {
        requireMayAllocate(words);
        return blocks.tryAllocate(words);
    }

    private void requireMayAllocate(int words) {
        if (words < 1 || words > BlockHandles.MOST_WORDS) {
            throw new IllegalArgumentException("A block has from 1 to 64 words, but " + words + " were asked for");
        }
        requireOpen();
    }

    private void requireOpen() {
        Headroom.require();
        if (cohort.isClosed()) {
            throw PoolMemory.closedError();
        }
    }

    /**
     * Frees an unlinked block once no guard protects it. Legal inside a guard. The caller may help to reclaim, and so run
     * the domain's disposers. If the domain has closed, the block stays as it is until the pool closes.
     *
     * @throws IllegalStateException if the block has been retired or freed already
     */
    public void retire(long block) {
        requireOpen();
        long address = blocks.disown(block, "retire");
        try {
            cohort.retireHandle(block, recycler, (long) BlockHandles.words(block) * Long.BYTES);
        } catch (IllegalStateException refused) {
            if (!domain.isClosed() && !cohort.isClosed()) {
                memory.own(address);
                throw refused;
            }
            // The caller's operation has taken effect and must say so. The block goes with the pool's memory.
        } catch (RuntimeException | Error failure) {
            memory.own(address);
            throw failure;
        }
    }

    /**
     * Frees at once a block that no other thread can have seen, since it was never linked.
     *
     * @throws IllegalStateException if the block has been retired or freed already
     */
    public void free(long block) {
        requireOpen();
        blocks.disown(block, "free");
        blocks.recycle(block);
    }

    /** Returns how many words the block has. */
    public int words(long block) {
        return blocks.words(block);
    }

    /** Reads a word, as a volatile field is read. */
    public long get(long block, int word) {
        return memory.getVolatile(blocks.address(block, word, "get"), word);
    }

    /** Writes a word, as a volatile field is written. */
    public void set(long block, int word, long value) {
        memory.setVolatile(blocks.address(block, word, "set"), word, value);
    }

    /** Reads a word with no ordering: one that has not changed since the block was published. */
    public long getPlain(long block, int word) {
        return memory.getPlain(blocks.address(block, word, "getPlain"), word);
    }

    /** Writes a word with no ordering: one of a block that has not yet been published. */
    public void setPlain(long block, int word, long value) {
        memory.setPlain(blocks.address(block, word, "setPlain"), word, value);
    }

    /** Atomically sets a word if it is {@code expected}, and returns whether it was. */
    @CanIgnoreReturnValue
    public boolean compareAndSet(long block, int word, long expected, long value) {
        return memory.compareAndSet(blocks.address(block, word, "compareAndSet"), word, expected, value);
    }

    /** Atomically adds to a word, and returns what it was before. */
    @CanIgnoreReturnValue
    public long getAndAdd(long block, int word, long delta) {
        return memory.getAndAdd(blocks.address(block, word, "getAndAdd"), word, delta);
    }

    /**
     * Returns the link in a word, marks included, and protects the block that it leads to until {@code slot} is used again
     * or the guard closes. The link was in the word after the protection began. {@code block} must itself be safe, and not
     * by the same slot.
     *
     * <p>If {@code block} may have been unlinked, its link may lead to a block that is long gone. So mark a block's link
     * before you unlink it, and do not follow a link that comes back marked.
     *
     * @throws IllegalArgumentException if the guard is of another domain, or the slot is negative
     */
    public long protect(Guard guard, int slot, long block, int word) {
        if (!guard.belongsTo(domain) || slot < 0) {
            throw unfit(slot);
        }
        if (protectsAll) {
            return get(block, word);
        }
        long address = blocks.address(block, word, "protect") + word;
        while (true) {
            long target = guard.protectHandle(slot, memory, address, BlockPool::readTarget);
            long link = get(block, word); // Again, since the guard compares handles and knows nothing of marks.
            if (blockOf(link) == target) {
                return link;
            }
        }
    }

    private static long readTarget(PoolMemory memory, long address) {
        return blockOf(memory.getVolatile(address, 0));
    }

    private IllegalArgumentException unfit(int slot) {
        return new IllegalArgumentException(
                slot < 0
                        ? "slot must be 0 or more, but was " + slot
                        : "This guard is of another domain; open one of " + domain.name() + ", which the pool uses");
    }

    /** Returns how many blocks have been allocated and not yet freed, including those that await reclamation. */
    public long blocksInUse() {
        return blocks.inUse();
    }

    /**
     * Closes as {@link #close()} does, waiting at most {@code timeout}. If the time runs out, the memory stays readable, and
     * is given back when the last retired block has lost its readers.
     *
     * @return false if the time ran out
     * @throws InterruptedException if the thread is interrupted before or during the wait
     */
    public boolean close(Duration timeout) throws InterruptedException {
        try {
            return cohort.close(timeout);
        } finally {
            releaseWhenDrained();
        }
    }

    /**
     * Refuses to allocate or retire, waits for the blocks that were retired, and gives the memory back as {@link
     * dev.quiesce.OffHeapMemory} does. Blocks that are still linked go with it, so stop using the structure first. The domain
     * stays open. May be called again. It waits as {@link Cohort#close()} does.
     *
     * @throws IllegalStateException inside the caller's own guard or a disposer; the pool then stays open
     */
    @Override
    public void close() {
        try {
            cohort.close();
        } finally {
            releaseWhenDrained();
        }
    }

    private void releaseWhenDrained() {
        if (cohort.isClosed()) {
            var unused = cohort.barrierAsync().thenRun(memory::close);
        }
    }
}

package dev.quiesce.collections.support.pool;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.support.Checking;
import org.jspecify.annotations.Nullable;

/** Turns a pool's addresses into handles and back, and refuses a handle that it should not be given. */
public final class Blocks {
    /** No handle has this for its tag and marks. */
    private static final int NO_TAG = -1;

    private final PoolMemory memory;
    private final BlockAllocator allocator;
    private final int tag;

    /** The tag, unless every access must take the slow path to be checked. So the checks cost production nothing. */
    private final int fastTag;

    private final @Nullable BlockChecks checks;

    public Blocks(ReclamationDomain domain, PoolMemory memory) {
        this.memory = memory;
        allocator = new BlockAllocator(memory);
        tag = BlockHandles.claimTag(memory);
        checks = domain instanceof Checking checking ? new BlockChecks(checking, tag) : null;
        fastTag = checks == null ? tag : NO_TAG;
    }

    /** Returns a block, or 0 if there is none of this size and no more memory to be had. */
    public long tryAllocate(int words) {
        if (checks != null) {
            checks.step("before BlockPool.allocate");
        }
        return handleOf(allocator.take(words), words);
    }

    BlockAllocator allocator() {
        return allocator;
    }

    /** Returns the handle of a block that has just been taken, or 0 if none was. */
    long handleOf(long address, int words) {
        if (address == BlockAllocator.NONE) {
            return 0;
        }
        return checks == null ? BlockHandles.of(tag, address, words) : checks.allocated(address, words);
    }

    /** Returns the address of a block, for an access to one of its words by the pool's {@code method}. */
    public long address(long block, int word, String method) {
        if (BlockHandles.tagAndMarks(block) == fastTag && word >= 0 && word < BlockHandles.words(block)) {
            return BlockHandles.address(block);
        }
        return addressSlowly(block, word, method);
    }

    private long addressSlowly(long block, int word, String method) {
        int words = words(block);
        if (word < 0 || word >= words) {
            throw new IndexOutOfBoundsException(
                    "This block has the words 0 to " + (words - 1) + ", but word " + word + " was asked for");
        }
        if (checks == null) {
            return BlockHandles.address(block);
        }
        checks.step("before BlockPool." + method);
        return checks.addressForUse(block);
    }

    public int words(long block) {
        if (BlockHandles.tagAndMarks(block) != tag) {
            throw new IllegalArgumentException(whyNotOurs(block));
        }
        return BlockHandles.words(block);
    }

    private String whyNotOurs(long link) {
        long block = link & ~BlockHandles.MARKS;
        if (block == 0) {
            return "The block is NULL; test a link before you follow it";
        }
        return BlockHandles.tagAndMarks(block) == tag
                ? "The link " + link + " is marked; pass BlockPool.blockOf(link)"
                : link + " is not a block of this BlockPool; pass only what its allocate returned, unchanged";
    }

    /** Takes a block from its user, who may not give it up a second time. Returns its address. */
    @CanIgnoreReturnValue
    public long disown(long block, String method) {
        long address = address(block, 0, method);
        if (!memory.disown(address)) {
            throw new IllegalStateException(
                    "The block " + block + " has been retired or freed already; only the thread that unlinked a block"
                            + " may retire it, and only once",
                    checks == null ? null : checks.retiredAt(block));
        }
        if (checks != null) {
            checks.disowned(block, method);
        }
        return address;
    }

    /** Frees a block that has been disowned, and that no reader can reach. */
    public void recycle(long block) {
        long address = checks == null ? BlockHandles.address(block) : checks.freed(block);
        allocator.giveBack(address, BlockHandles.words(block));
    }

    public long inUse() {
        return allocator.blocksInUse();
    }
}

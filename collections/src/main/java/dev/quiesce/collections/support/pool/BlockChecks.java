package dev.quiesce.collections.support.pool;

import dev.quiesce.support.Checking;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a pool knows of its blocks under a {@link Checking} domain. A handle then holds a serial number in place of an
 * address, so that a stale one is known for what it is even after its memory has gone to another block.
 */
public final class BlockChecks {
    /** The freed blocks whose stacks are kept, at about 2 KB each. An older one is still known to be freed. */
    private static final int MOST_STACKS = 16_384;

    private final Checking domain;
    private final int tag;

    // Guarded by this.
    private final Map<Long, Long> addresses = new HashMap<>();
    private final Map<Long, Throwable> retiredAt = new HashMap<>();
    private final Map<Long, Throwable> freedAt = new LinkedHashMap<>();
    private long serials;

    public BlockChecks(Checking domain, int tag) {
        this.domain = domain;
        this.tag = tag;
    }

    /** Lets a rival cut in. */
    public void step(String where) {
        domain.step(where);
    }

    /** Returns a handle that no block has had before. */
    public synchronized long allocated(long address, int words) {
        long block = BlockHandles.of(tag, serials++, words);
        addresses.put(block, address);
        return block;
    }

    /** Returns where the block is, or throws if it has been freed, or is still there only by luck. */
    public long addressForUse(long block) {
        Throwable retirement = retiredAt(block);
        if (retirement != null && domain.isProtectedTooLate(block)) {
            throw new IllegalStateException(
                    "The block " + block + " was retired before this thread protected it, so it could have been freed."
                            + " Unlink a block everywhere before you retire it, and check after protecting one that"
                            + " it is still linked",
                    retirement);
        }
        return address(block);
    }

    private synchronized long address(long block) {
        Long address = addresses.get(block);
        if (address != null) {
            return address;
        }
        if (BlockHandles.address(block) >= serials) {
            throw new IllegalArgumentException("This BlockPool never gave out the block " + block);
        }
        throw new IllegalStateException(
                "The block " + block + " has been freed. Protect a block before you use it, and check after that"
                        + " that it is still linked. Retire it once, when no link leads to it any more",
                freedAt.get(block));
    }

    /** Notes the call that gave up the block. */
    public synchronized void disowned(long block, String method) {
        String thread = Thread.currentThread().getName();
        retiredAt.put(block, new Exception("The earlier call of " + method + ", on thread " + thread));
    }

    /** Returns the stack that retired a block which has not yet been freed. */
    public synchronized @Nullable Throwable retiredAt(long block) {
        return retiredAt.get(block);
    }

    /** Makes any later use of the block throw, and returns where it was. */
    public synchronized long freed(long block) {
        long address = address(block);
        addresses.remove(block);
        freedAt.put(block, retiredAt.remove(block));
        if (freedAt.size() > MOST_STACKS) {
            freedAt.remove(freedAt.keySet().iterator().next());
        }
        return address;
    }
}

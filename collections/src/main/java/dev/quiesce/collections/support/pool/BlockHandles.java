package dev.quiesce.collections.support.pool;

import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.HashMap;
import java.util.Map;

/**
 * The layout of a handle. From the top: 36 bits of address, in words; 6 of size, less one; the pool's 20-bit tag; and 2
 * for a link's marks.
 *
 * <p>So one comparison refuses NULL, a marked link and another pool's block, and a word is checked against its block's
 * size without a load. The tag is below the address so that arithmetic on a handle spoils it.
 */
public final class BlockHandles {
    public static final int MOST_WORDS = 64;
    public static final int MARKS = 3;

    private static final int TAG_SHIFT = 2;
    private static final int SIZE_SHIFT = 22;
    private static final int ADDRESS_SHIFT = 28;
    private static final int TAG_MASK = (1 << SIZE_SHIFT) - 1;

    /** Odd, so that every tag comes up before any repeats; and large, so that pools made in turn have unlike tags. */
    private static final int TAG_STEP = 0x9E377 << TAG_SHIFT;

    // Guarded by the class. A tag is free again once its pool has been collected.
    private static final Map<Integer, Claim> CLAIMS = new HashMap<>();
    private static final ReferenceQueue<Object> COLLECTED = new ReferenceQueue<>();
    private static int lastTag;

    private BlockHandles() {}

    public static long of(int tag, long address, int words) {
        return (address << ADDRESS_SHIFT) | ((long) (words - 1) << SIZE_SHIFT) | tag;
    }

    public static long address(long handle) {
        return handle >>> ADDRESS_SHIFT;
    }

    public static int words(long handle) {
        return (((int) handle >>> SIZE_SHIFT) & (MOST_WORDS - 1)) + 1;
    }

    /** Returns the tag and the marks, which equal a pool's tag only if there is no mark. */
    public static int tagAndMarks(long handle) {
        return (int) handle & TAG_MASK;
    }

    /** Returns a tag, never 0, that nobody else gets for as long as {@code owner} is reachable. */
    public static synchronized int claimTag(Object owner) {
        for (Reference<?> gone = COLLECTED.poll(); gone != null; gone = COLLECTED.poll()) {
            CLAIMS.remove(((Claim) gone).tag);
        }
        if (CLAIMS.size() == TAG_MASK >>> TAG_SHIFT) {
            throw new IllegalStateException(
                    "There are " + CLAIMS.size() + " BlockPools, which is the limit; let structures share a pool");
        }
        do {
            lastTag = (lastTag + TAG_STEP) & TAG_MASK;
        } while (lastTag == 0 || CLAIMS.containsKey(lastTag));
        CLAIMS.put(lastTag, new Claim(owner, lastTag));
        return lastTag;
    }

    private static final class Claim extends PhantomReference<Object> {
        final int tag;

        Claim(Object owner, int tag) {
            super(owner, COLLECTED);
            this.tag = tag;
        }
    }
}

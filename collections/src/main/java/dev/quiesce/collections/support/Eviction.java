package dev.quiesce.collections.support;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Decides when a cache drops entries, and which. It is the CLOCK algorithm with a counter in place of the bit.
 *
 * <p>Each entry has a <em>credit</em> in its word of the index. A lookup raises it to the most, and so writes nothing if
 * it is there already. A hand goes round the index. It takes one credit from each entry that it passes, and evicts those
 * that have none. A new entry has one credit, so it lasts a whole lap wherever it lands, and an entry that is read lasts
 * three laps more. Keys that are used once therefore push each other out, and leave the others alone.
 *
 * <p>The hand visits the shards in turn, and passes the same fraction of each. Writers move it, any number at once, after
 * a write has taken the entries past their limit. The limit leaves some slack, from which writes are served while evicted
 * entries wait for their readers. Since it counts only entries that are linked, a stalled reader cannot empty the cache.
 */
final class Eviction {
    /** Stands for no key to spare. */
    static final int NO_TAG = 0;

    /** About how many entries the hand passes in one visit, under one lock. That fills most of an era. */
    private static final int ENTRIES_A_VISIT = 32;

    /**
     * How many entries a write passes at most, for each that it has to evict. If all have been read, the hand must go
     * round three times before it finds a victim, and this spreads that work over writes that use under half the slack.
     */
    private static final int ENTRIES_A_WRITE = 256;

    /** By then every entry has run out of credit, unless it is being read as fast as the hand moves. */
    private static final int MOST_LAPS = Words.MOST_CREDIT + 2;

    private final Shard[] shards;
    private final Limits limits;
    private final long usableBytes;
    private final AtomicInteger visits = new AtomicInteger();

    // What the shards have reported. Together they keep back less than an eighth of the slack.
    private final AtomicLong linkedBytes = new AtomicLong();
    private final AtomicLong linkedEntries = new AtomicLong();

    /** The size of the largest write that is waiting. Other writers leave it that much room, or it could starve. */
    private final AtomicLong wantedBytes = new AtomicLong();

    Eviction(Shard[] shards, Limits limits, long usableBytes) {
        this.shards = shards;
        this.limits = limits;
        this.usableBytes = usableBytes;
    }

    /** Returns by how much a shard's size may change before it reports. */
    long reportBytes() {
        return limits.evicts() ? limits.slackBytes() / 8 / limits.shards() : Long.MAX_VALUE;
    }

    void report(long entries, long bytes) {
        linkedEntries.addAndGet(entries);
        linkedBytes.addAndGet(bytes);
    }

    /**
     * Returns the credit of a new entry. In a map that never evicts it is the most, so that lookups never write. In a cache
     * under half full it is none, so that the first entries to go are old ones.
     */
    int firstCredit() {
        if (!limits.evicts()) {
            return Words.MOST_CREDIT;
        }
        return linkedBytes.get() < usableBytes / 2 ? 0 : 1;
    }

    /** Follows a write of a block, and makes room for two more like it, or else for the slack. Never throws. */
    void keepAhead(int blockBytes, int writtenTag) {
        long clear = Math.max(limits.slackBytes(), Math.min(2L * blockBytes, usableBytes / 4));
        long limit = usableBytes - clear - wantedBytes.get();
        long linked = linkedBytes.get();
        if (linked > limit) {
            long meanBytes = Math.max(Chunk.MIN_BLOCK, linked / Math.max(1, linkedEntries.get()));
            try {
                evictDownTo(limit, writtenTag, ENTRIES_A_WRITE * (1 + blockBytes / meanBytes), false);
            } catch (VirtualMachineError | IllegalStateException exhaustedOrClosed) {
                // The write has taken effect, and must say so. The next one will evict, or be refused.
            }
        }
    }

    /**
     * Evicts until a block would fit beside the slack, once readers have left. The key that is being written goes only if
     * the block cannot fit beside its old value.
     *
     * @param heldBytes memory to do without, because readers will not let go of it; at most half the cache goes for that
     */
    void makeRoom(int blockBytes, int writtenTag, long heldBytes) {
        for (Shard shard : shards) {
            shard.report();
        }
        long limit = usableBytes - limits.slackBytes() - blockBytes - Math.min(heldBytes, usableBytes / 2);
        evictDownTo(limit, writtenTag, Long.MAX_VALUE, false);
        evictDownTo(limit, writtenTag, Long.MAX_VALUE, true);
        evictDownTo(usableBytes - blockBytes, NO_TAG, Long.MAX_VALUE, true);
    }

    /** The last resort, for when the headers of a scattered entry are all that does not fit. */
    void evictAll() {
        evictDownTo(0, NO_TAG, Long.MAX_VALUE, true);
    }

    /** Has other writers leave room for a block. A waiter repeats this, because any that leaves cancels it. */
    void want(int blockBytes) {
        wantedBytes.accumulateAndGet(blockBytes, Math::max);
    }

    void stopWanting() {
        wantedBytes.set(0);
    }

    private void evictDownTo(long limit, int sparedTag, long mostPassed, boolean evenIfRead) {
        long visitsALap = Math.max(1, linkedEntries.get() / ((long) ENTRIES_A_VISIT * shards.length));
        long passed = 0;
        for (long left = MOST_LAPS * visitsALap * shards.length; left > 0 && passed < mostPassed; left--) {
            long excess = linkedBytes.get() - Math.max(0, limit);
            if (excess <= 0) {
                return;
            }
            Shard shard = shards[visits.getAndIncrement() & (shards.length - 1)];
            passed += shard.sweep(visitsALap, Math.max(excess, limits.eraBytes()), sparedTag, evenIfRead);
            shard.retireEnded();
        }
    }
}

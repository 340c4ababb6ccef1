package dev.quiesce.collections.support.pool;

import dev.quiesce.Cohort;
import dev.quiesce.support.base.Wait;
import dev.quiesce.support.cell.Host;
import java.time.Duration;
import java.util.function.BooleanSupplier;

/** What an allocation does when no block is at hand: it reclaims, waits a little, and at last says who has the room. */
public final class Shortage {
    /** Outlasts a reader that was merely descheduled, yet ends a wait for the caller's own guard. */
    private static final Duration PATIENCE = Duration.ofSeconds(1);

    private final Host host;
    private final Cohort cohort;
    private final Blocks blocks;
    private final long capacityBytes;

    public Shortage(Host host, Cohort cohort, Blocks blocks, long capacityBytes) {
        this.host = host;
        this.cohort = cohort;
        this.blocks = blocks;
        this.capacityBytes = capacityBytes;
    }

    /** Returns a block, or throws. It polls, because a barrier would throw inside the caller's guard. */
    public long allocate(int words) {
        Search search = new Search(words);
        if (!search.getAsBoolean()) {
            boolean wentOffline = host.goOffline();
            try {
                Wait.unlessInterrupted(PATIENCE.toNanos(), search);
            } finally {
                if (wentOffline) {
                    host.goOnline();
                }
            }
        }
        long address = search.found != BlockAllocator.NONE
                ? search.found
                : blocks.allocator().takeOrGrow(words);
        if (address == BlockAllocator.NONE) {
            throw full(words, search.pending);
        }
        return blocks.handleOf(address, words);
    }

    private IllegalStateException full(int words, long pending) {
        String start = "No room for a block of " + words + " words in a BlockPool of " + capacityBytes + " bytes: ";
        if ((long) words * Long.BYTES > capacityBytes) {
            return new IllegalStateException(start + "the block is larger than the pool; give it a larger capacity");
        }
        if (pending == 0) {
            return new IllegalStateException(start + "it is full of data, in " + blocks.inUse()
                    + " blocks; remove some, or give it a larger capacity");
        }
        return new IllegalStateException(start + pending + " of its " + blocks.inUse() + " blocks await reclamation,"
                + " which a reader of " + host.owner() + " is holding up; close long-lived guards, report quiescent"
                + " states under qsbr, or use hazptr");
    }

    /** One try for a block, which is true when there is one or there is no more to wait for. */
    private final class Search implements BooleanSupplier {
        private final int words;
        private long found = BlockAllocator.NONE;
        private long pending;

        Search(int words) {
            this.words = words;
        }

        @Override
        public boolean getAsBoolean() {
            // These come before the look for a block: if none was on its way then, the look has missed none.
            pending = cohort.pending();
            boolean cutting = blocks.allocator().isCutting();
            if (pending != 0) {
                host.domain().reclaim();
            }
            found = blocks.allocator().takeFromAnySize(words);
            return found != BlockAllocator.NONE || (pending == 0 && !cutting);
        }
    }
}

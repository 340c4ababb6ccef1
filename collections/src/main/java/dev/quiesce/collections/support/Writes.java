package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;

import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Wait;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;

/** Carries out the writes of a map. It finds room for each new entry, by reclaiming if need be, or says why there is none. */
public final class Writes {
    /** A reader that has merely lost its core is back long before this. */
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(1);

    /** Room for two of the largest entries: this write, and one after the next quiescent state. */
    private static final long AMPLE_BYTES = 144 << 20;

    private final ReclamationDomain domain;
    private final Space space;
    private final Index index;

    /** Creates the writers' side of {@code index}. */
    public Writes(ReclamationDomain domain, Index index) {
        this.domain = domain;
        this.space = index.space;
        this.index = index;
        stopBatchingIfDue();
    }

    /** If the key has the expected value, gives it {@code length} bytes from {@code position} of {@code value}. */
    public boolean store(byte[] key, byte[] expected, ByteBuffer value, int position, int length) {
        Headroom.requireForDisposers();
        long hash = index.hash(key);
        Shard shard = index.shard(hash);
        Shard.Outcome outcome = shard.storeInSpare(Words.tagOfHash(hash), key, expected, value, position, length);
        boolean stored = outcome == Shard.Outcome.NO_SPARE
                ? storeInNewBlock(hash, key, expected, value, position, length)
                : outcome == Shard.Outcome.STORED;
        shard.retireEnded();
        return stored;
    }

    private boolean storeInNewBlock(
            long hash, byte[] key, byte[] expected, ByteBuffer value, int position, int length) {
        long entry = allocate(Entries.contentBytes(key.length, length));
        boolean linked = false;
        try {
            index.entries.write(entry, index.birth(hash), key, value, position, length);
            linked = index.shard(hash).change(Words.tagOfHash(hash), key, expected, entry);
        } finally {
            if (!linked) {
                space.free(entry);
            }
        }
        return linked;
    }

    /** Removes the key if it has the expected value. */
    public boolean remove(byte[] key, byte[] expected) {
        Headroom.requireForDisposers();
        long hash = index.hash(key);
        Shard shard = index.shard(hash);
        boolean removed = shard.change(Words.tagOfHash(hash), key, expected, NONE);
        shard.retireEnded();
        return removed;
    }

    /** Retires all that has been displaced. */
    public void flush() {
        index.attend(Eras::end);
    }

    /** Frees or makes spares of what the domain has disposed. */
    public void tidy() {
        index.attend(Eras::tidy);
    }

    private long allocate(int content) {
        long entry = space.allocateAtHand(content);
        if (entry == NONE) {
            tidy();
            stopBatchingIfDue();
            entry = space.allocate(content);
        }
        return entry != NONE ? entry : allocateOnceReclaimed(content);
    }

    /**
     * Under QSBR a writer cannot wait for what it retires itself. So once a write may need the memory of displaced entries,
     * they are retired at once, and the writer's next quiescent state frees them.
     */
    private void stopBatchingIfDue() {
        if (domain instanceof RcuDomain rcu
                && rcu.quiescentStateNeeded()
                && index.retirement.eraBytes() != 0
                && space.chunks.usableBytes() - space.reservedBytes() < AMPLE_BYTES) {
            index.retirement.stopBatching();
            flush();
        }
    }

    /** Polls, because a barrier would throw inside the caller's guard, and under QSBR would end its protection. */
    private long allocateOnceReclaimed(int content) {
        long[] entry = {NONE};
        boolean found = Wait.unlessInterrupted(PATIENCE_NANOS, () -> {
            entry[0] = reclaimAndAllocate(content);
            return entry[0] != NONE;
        });
        if (!found) {
            long heldUp = space.usedBytes() - index.totals().blockBytes();
            throw new IllegalStateException("Cannot store an entry of " + content + " bytes: a stalled reader is"
                    + " holding up " + heldUp + " bytes that await reclamation"
                    + (Thread.currentThread().isInterrupted() ? ", and an interrupt ended the wait" : "")
                    + "; close long-lived guards, and report quiescent states under qsbr");
        }
        return entry[0];
    }

    /** Returns {@code NONE} if waiting for readers may yet make room, and throws if it cannot. */
    private long reclaimAndAllocate(int content) {
        flush();
        domain.reclaim();
        index.attend(Eras::freeAll);
        long usable = space.chunks.usableBytes();
        long takenBefore = space.blocksTaken();
        long used = space.usedBytes();
        long live = index.totals().blockBytes();
        long entry = space.allocate(content);
        // Scattered pieces have headers, so an entry can fail to fit by a little even with nothing left to free.
        boolean nothingToFree = used == live && space.blocksTaken() == takenBefore;
        if (entry == NONE && (nothingToFree || live + Chunk.blockFor(content) > usable)) {
            throw new IllegalStateException("Cannot store an entry of " + content + " bytes: the map is full of"
                    + " data, which takes " + live + " of " + usable + " usable bytes; remove entries, or create"
                    + " the map with a larger capacity");
        }
        return entry;
    }
}

package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;

import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.cell.Host;
import java.nio.ByteBuffer;

/** Carries out the writes of a map: in a shard's spare block if one suits, and otherwise in one that {@link Room} finds. */
public final class Writes {
    private final Index index;
    private final Room room;
    private final boolean evicts;

    /** Creates the writers' side of {@code index}. */
    public Writes(Host host, Index index) {
        this.index = index;
        this.room = new Room(host, index);
        this.evicts = index.limits.evicts();
    }

    /**
     * If the key has the expected value, gives it the remaining bytes of {@code value}, and returns whether it did.
     *
     * @param waits whether to wait for room and then throw, or to return false at once
     */
    public boolean store(byte[] key, byte[] expected, ByteBuffer value, int position, int length, boolean waits) {
        Headroom.require();
        long hash = index.hash(key);
        int tag = Words.tagOfHash(hash);
        Shard shard = index.shard(hash);
        Shard.Outcome outcome = shard.storeInSpare(tag, key, expected, value, position, length);
        boolean stored = outcome == Shard.Outcome.NO_SPARE
                ? storeInNewBlock(hash, key, expected, value, position, length, waits)
                : outcome == Shard.Outcome.STORED;
        shard.retireEnded();
        if (evicts && stored) {
            index.eviction.keepAhead(Chunk.blockFor(Entries.contentBytes(key.length, length)), tag);
        }
        return stored;
    }

    private boolean storeInNewBlock(
            long hash, byte[] key, byte[] expected, ByteBuffer value, int position, int length, boolean waits) {
        int tag = Words.tagOfHash(hash);
        long entry = room.allocate(Entries.contentBytes(key.length, length), tag, waits);
        if (entry == NONE) {
            return false;
        }
        boolean linked = false;
        try {
            index.entries.write(entry, index.birth(hash), key, value, position, length);
            linked = index.shard(hash).change(tag, key, expected, entry);
        } finally {
            if (!linked) {
                index.space.free(entry);
            }
        }
        return linked;
    }

    /** Removes the key if it has the expected value. */
    public boolean remove(byte[] key, byte[] expected) {
        Headroom.require();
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
}

package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;
import static dev.quiesce.collections.support.Words.EMPTY;
import static dev.quiesce.collections.support.Words.TOMBSTONE;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * The writers' side of one table of the {@link Index}: its lock and its counts. A linked entry cannot be freed while
 * the lock is held, so writers need no guard. In a change, all that can fail comes before the store to the table.
 */
final class Shard extends SpinLock {
    /** The hand passes this many slots in a row: two cache lines. */
    private static final int STRIPE_BITS = 4;

    private final Table table;
    private final Space space;
    private final Entries entries;
    private final Retirement retirement;
    private final Eviction eviction;
    private final Eras eras;
    private final long reportBytes;
    private int size;
    private int tombstones;
    private long dataBytes;
    private long blockBytes;
    private int reportedSize;
    private long reportedBytes;

    /** How many slots the hand of {@link Eviction} has passed here. */
    private int hand;

    private long evictions;

    Shard(Index index, Table table) {
        this.table = table;
        this.space = index.space;
        this.entries = index.entries;
        this.retirement = index.retirement;
        this.eviction = index.eviction;
        this.eras = new Eras(table, index);
        this.reportBytes = eviction.reportBytes();
    }

    /** If the key has the expected value, gives it a new entry in a spare block, provided that one suits. */
    Outcome storeInSpare(int tag, byte[] key, byte[] expected, ByteBuffer value, int index, int length) {
        lock();
        try {
            long[] words = rebuiltIfDue();
            long entry = eras.peekSpare(Chunk.blockFor(Entries.contentBytes(key.length, length)));
            if (entry != NONE) { // Before the search, so that the cache misses of the two overlap.
                entries.writeInOneBlock(entry, eras.number(), key, value, index, length);
            }
            int slot = search(words, tag, key);
            if (!meets(words[slot], expected)) {
                return Outcome.UNMET;
            }
            if (entry == NONE) {
                return Outcome.NO_SPARE;
            }
            long old = words[slot];
            int oldBytes = prepareToDisplace(old);
            link(words, slot, tag, entry);
            countIn(key.length + length, eras.takeSpare());
            countOut(old, oldBytes);
            reportIfDue();
            return Outcome.STORED;
        } finally {
            unlock();
        }
    }

    /**
     * If the key has the expected value, links {@code entry} in its place, or removes it for {@link Chunk#NONE}. Returns
     * whether anything changed. If this throws, nothing did.
     */
    boolean change(int tag, byte[] key, byte[] expected, long entry) {
        lock();
        try {
            long[] words = rebuiltIfDue();
            int slot = search(words, tag, key);
            if (!meets(words[slot], expected) || (entry == NONE && !Words.holdsEntry(words[slot]))) {
                return false;
            }
            long old = words[slot];
            int oldBytes = prepareToDisplace(old);
            if (entry == NONE) {
                Words.publish(words, slot, TOMBSTONE);
                tombstones += 1 - Words.trimTombstones(words, slot);
            } else {
                link(words, slot, tag, entry);
                countIn(Entries.dataBytes(entries.shape(entry)), space.footprint(entry));
            }
            countOut(old, oldBytes);
            reportIfDue();
            return true;
        } finally {
            unlock();
        }
    }

    /** Does all that could fail in displacing the word's entry, if it has one, and returns that entry's size. */
    private int prepareToDisplace(long word) {
        if (!Words.holdsEntry(word)) {
            return 0;
        }
        int bytes = space.footprint(Words.entry(word));
        eras.prepareFor(bytes);
        return bytes;
    }

    /** A new value keeps the credit that its key has earned. */
    private void link(long[] words, int slot, int tag, long entry) {
        long old = words[slot];
        Words.publish(words, slot, Words.of(tag, Math.max(Words.credit(old), eviction.firstCredit()), entry));
        tombstones -= old == TOMBSTONE ? 1 : 0;
    }

    private void countIn(int data, int bytes) {
        size++;
        dataBytes += data;
        blockBytes += bytes;
    }

    private void countOut(long word, int bytes) {
        if (Words.holdsEntry(word)) {
            long entry = Words.entry(word);
            long shape = entries.shape(entry);
            size--;
            dataBytes -= Entries.dataBytes(shape);
            blockBytes -= bytes;
            eras.add(entry, bytes, Entries.isScattered(shape));
        }
    }

    private void reportIfDue() {
        if (Math.abs(blockBytes - reportedBytes) > reportBytes) {
            reportNow();
        }
    }

    private void reportNow() {
        if (blockBytes != reportedBytes || size != reportedSize) {
            eviction.report(size - reportedSize, blockBytes - reportedBytes);
            reportedSize = size;
            reportedBytes = blockBytes;
        }
    }

    /** Brings the counts of {@link Eviction} up to date. */
    void report() {
        lock();
        try {
            reportNow();
        } finally {
            unlock();
        }
    }

    /**
     * Moves the hand over one of so many {@code parts} of the table, or until it has evicted {@code enoughBytes}. Returns
     * how many entries it passed.
     */
    int sweep(long parts, long enoughBytes, int sparedTag, boolean evenIfRead) {
        lock();
        try {
            long[] words = rebuiltIfDue();
            int span = words.length + Table.HEADER_WORDS;
            long stopAtBytes = blockBytes - enoughBytes;
            int passed = 0;
            for (long left = (span + parts - 1) / parts; left > 0 && blockBytes > stopAtBytes; left--) {
                int slot = slotAt(hand++, span);
                long word = slot < words.length ? words[slot] : EMPTY;
                if (Words.holdsEntry(word) && Words.tag(word) != sparedTag) {
                    passed++;
                    if (Words.credit(word) == 0 || evenIfRead) {
                        evict(words, slot, word);
                    } else {
                        Words.charge(words, slot, word);
                    }
                }
            }
            reportNow();
            return passed;
        } finally {
            unlock();
        }
    }

    /**
     * The hand takes the stripes in the order of their reversed bits. If it went straight along, the part ahead of it would
     * always be the fullest, and searches there would be long.
     */
    private static int slotAt(int hand, int span) {
        int stripe = (int) ((Integer.toUnsignedLong(Integer.reverse(hand >>> STRIPE_BITS)) * span) >>> Integer.SIZE);
        int inStripe = (1 << STRIPE_BITS) - 1;
        return ((stripe & ~inStripe) | (hand & inStripe)) & (span - 1);
    }

    private void evict(long[] words, int slot, long word) {
        int bytes = prepareToDisplace(word);
        Words.evict(words, slot);
        tombstones += 1 - Words.trimTombstones(words, slot);
        evictions++;
        countOut(word, bytes);
    }

    /** Follows whatever may have ended an era. It holds no lock while it retires, because that may run disposers. */
    void retireEnded() {
        if (!eras.hasAnyToRetire()) { // A race, but we see what we left there unless another thread has taken it.
            return;
        }
        lock();
        Era era = eras.takeToRetire();
        unlock();
        while (era != null) {
            Era next = era.nextToRetire;
            era.nextToRetire = null;
            retirement.retire(era);
            era = next;
        }
    }

    /** Does one of the chores of {@link Eras}. */
    void attend(Consumer<Eras> chore) {
        lock();
        try {
            table.words();
            chore.accept(eras);
        } finally {
            unlock();
        }
        retireEnded();
    }

    /** Returns the slot that holds the key, or else the first in which it may be put. */
    private int search(long[] words, int tag, byte[] key) {
        int vacant = -1;
        for (int slot = Words.home(words, tag); ; slot = Words.next(words, slot)) {
            long word = words[slot];
            if (Words.tag(word) == tag && entries.placeIfKey(Words.entry(word), key) != NONE) {
                return slot;
            }
            if (vacant < 0 && !Words.holdsEntry(word)) {
                vacant = slot;
            }
            if (word == EMPTY) {
                return vacant;
            }
        }
    }

    private boolean meets(long word, byte[] expected) {
        if (expected == Index.ANYTHING) {
            return true;
        }
        return Words.holdsEntry(word)
                ? expected != Index.ABSENT && entries.hasValue(Words.entry(word), expected)
                : expected == Index.ABSENT;
    }

    private long[] rebuiltIfDue() {
        long[] words = table.words();
        if (Table.needsRebuilding(words, size, tombstones)) {
            words = table.rebuild(size);
            tombstones = 0;
        }
        return words;
    }

    /** Returns each tag that is present, once. A key keeps its tag whatever becomes of the table. */
    int[] tags() {
        long[] words;
        lock();
        try {
            words = table.words().clone();
        } finally {
            unlock();
        }
        return Table.tagsIn(words);
    }

    List<byte[]> keysWith(int tag) {
        List<byte[]> keys = new ArrayList<>(1);
        lock();
        try {
            long[] words = table.words();
            for (int slot = Words.home(words, tag); words[slot] != EMPTY; slot = Words.next(words, slot)) {
                if (Words.tag(words[slot]) == tag) {
                    keys.add(entries.key(Words.entry(words[slot])));
                }
            }
        } finally {
            unlock();
        }
        return keys;
    }

    Index.Totals addTo(Index.Totals sum) {
        lock();
        try {
            table.words();
            return sum.plus(size, dataBytes, blockBytes, eras.spareBytes(), evictions);
        } finally {
            unlock();
        }
    }

    void close() {
        lock();
        try {
            table.close();
            eras.close();
        } finally {
            unlock();
        }
        retireEnded();
    }

    enum Outcome {
        STORED,
        UNMET,
        NO_SPARE
    }
}

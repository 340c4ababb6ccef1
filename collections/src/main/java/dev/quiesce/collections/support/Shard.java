package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;
import static dev.quiesce.collections.support.Words.EMPTY;
import static dev.quiesce.collections.support.Words.TOMBSTONE;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The writers' side of one table of the {@link Index}: its lock and its counts. A linked entry cannot be freed while
 * the lock is held, so writers need no guard. In a change, all that can fail comes before the store to the table.
 */
final class Shard extends SpinLock {
    /** A table is rebuilt when this percentage of it is not empty. */
    private static final int CROWDED = 75;

    /** Or when its entries are fewer than this percentage, at which each costs 30 bytes. */
    private static final int SPARSE = 27;

    /** A new table is at most this full, and more than half as full. */
    private static final int REBUILT = 60;

    /** A length is a power of two less the array's header, or the collector would give a large table a region extra. */
    private static final int HEADER_WORDS = 2;

    private static final int MIN_LENGTH = 8 - HEADER_WORDS;

    private final AtomicReferenceArray<long @Nullable []> tables;
    private final int number;
    private final Space space;
    private final Entries entries;
    private final Retirement retirement;
    private final Eras eras;
    private int size;
    private int tombstones;
    private long dataBytes;
    private long blockBytes;

    Shard(Index index, int number) {
        this.tables = index.tables;
        this.number = number;
        this.space = index.space;
        this.entries = index.entries;
        this.retirement = index.retirement;
        this.eras = new Eras(index.sources[number], retirement, space, entries);
        tables.set(number, new long[MIN_LENGTH]);
    }

    /** If the key has the expected value, gives it a new entry in a spare block, provided that one suits. */
    Outcome storeInSpare(int tag, byte[] key, byte[] expected, ByteBuffer value, int index, int length) {
        lock();
        try {
            long[] table = rebuiltIfDue();
            long entry = eras.peekSpare(Chunk.blockFor(Entries.contentBytes(key.length, length)));
            if (entry != NONE) { // Before the search, so that the cache misses of the two overlap.
                entries.writeInOneBlock(entry, eras.number(), key, value, index, length);
            }
            int slot = search(table, tag, key);
            if (!meets(table[slot], expected)) {
                return Outcome.UNMET;
            }
            if (entry == NONE) {
                return Outcome.NO_SPARE;
            }
            long old = overwrite(table, slot, Words.of(tag, entry));
            countIn(key.length + length, eras.takeSpare());
            countOut(old);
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
            long[] table = rebuiltIfDue();
            int slot = search(table, tag, key);
            if (!meets(table[slot], expected) || (entry == NONE && !Words.holdsEntry(table[slot]))) {
                return false;
            }
            long old = overwrite(table, slot, entry == NONE ? TOMBSTONE : Words.of(tag, entry));
            if (entry != NONE) {
                countIn(Entries.dataBytes(entries.shape(entry)), space.footprint(entry));
            }
            countOut(old);
            return true;
        } finally {
            unlock();
        }
    }

    /** Returns the word that was there. */
    private long overwrite(long[] table, int slot, long word) {
        long old = table[slot];
        if (Words.holdsEntry(old)) {
            eras.prepareFor(space.footprint(Words.entry(old)));
        }
        Words.publish(table, slot, word);
        tombstones += (word == TOMBSTONE ? 1 : 0) - (old == TOMBSTONE ? 1 : 0);
        return old;
    }

    private void countIn(int data, int bytes) {
        size++;
        dataBytes += data;
        blockBytes += bytes;
    }

    private void countOut(long word) {
        if (Words.holdsEntry(word)) {
            long entry = Words.entry(word);
            long shape = entries.shape(entry);
            int bytes = space.footprint(entry);
            size--;
            dataBytes -= Entries.dataBytes(shape);
            blockBytes -= bytes;
            eras.add(entry, bytes, Entries.isScattered(shape));
        }
    }

    /** Follows whatever may have ended an era. It holds no lock while it retires, because that may run disposers. */
    void retireEnded() {
        if (!eras.hasAnyToRetire()) { // A race, but we see what we left there unless another thread has taken it.
            return;
        }
        lock();
        Era era = eras.takeToRetire();
        unlock();
        try {
            while (era != null) {
                Era next = era.nextToRetire;
                retirement.retire(era);
                era = next;
            }
        } catch (VirtualMachineError refused) {
            // The write has taken effect, and must say so.
        } finally {
            if (era != null) {
                lock();
                eras.giveBack(era); // For the next write to try again.
                unlock();
            }
        }
    }

    /** Does one of the chores of {@link Eras}. */
    void attend(Consumer<Eras> chore) {
        lock();
        try {
            table();
            chore.accept(eras);
        } finally {
            unlock();
        }
        retireEnded();
    }

    /** Returns the slot that holds the key, or else the first in which it may be put. */
    private int search(long[] table, int tag, byte[] key) {
        int vacant = -1;
        for (int slot = Words.home(table, tag); ; slot = Words.next(table, slot)) {
            long word = table[slot];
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
        long[] table = table();
        boolean crowded = 100L * (size + tombstones + 1) > (long) CROWDED * table.length;
        boolean sparse = 100L * (size + 1) < (long) SPARSE * table.length && table.length > MIN_LENGTH;
        return crowded || sparse ? rebuild(table) : table;
    }

    private long[] rebuild(long[] old) {
        int length = MIN_LENGTH;
        while (100L * (size + 1) > (long) REBUILT * length) {
            length = Math.multiplyExact(2, length) + HEADER_WORDS;
        }
        long[] table = new long[length];
        for (long word : old) {
            if (Words.holdsEntry(word)) {
                int slot = Words.home(table, Words.tag(word));
                while (table[slot] != EMPTY) {
                    slot = Words.next(table, slot);
                }
                table[slot] = word;
            }
        }
        tombstones = 0;
        tables.set(number, table); // Pairs with Index.table: publishes the words.
        return table;
    }

    /** Returns each tag that is present, once. A key keeps its tag whatever becomes of the table. */
    int[] tags() {
        long[] words;
        lock();
        try {
            words = table().clone();
        } finally {
            unlock();
        }
        int[] tags = Arrays.stream(words)
                .filter(Words::holdsEntry)
                .mapToInt(Words::tag)
                .sorted()
                .toArray();
        int distinct = 0;
        for (int tag : tags) {
            if (distinct == 0 || tags[distinct - 1] != tag) {
                tags[distinct++] = tag;
            }
        }
        return Arrays.copyOf(tags, distinct);
    }

    List<byte[]> keysWith(int tag) {
        List<byte[]> keys = new ArrayList<>(1);
        lock();
        try {
            long[] table = table();
            for (int slot = Words.home(table, tag); table[slot] != EMPTY; slot = Words.next(table, slot)) {
                if (Words.tag(table[slot]) == tag) {
                    keys.add(entries.key(Words.entry(table[slot])));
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
            table();
            return sum.plus(size, dataBytes, blockBytes, eras.spareBytes());
        } finally {
            unlock();
        }
    }

    void close() {
        lock();
        try {
            tables.set(number, null); // Pairs with Index.table: this unlinks every entry.
            eras.close();
        } finally {
            unlock();
        }
        retireEnded();
    }

    private long[] table() {
        return Index.table(tables, number);
    }

    enum Outcome {
        STORED,
        UNMET,
        NO_SPARE
    }
}

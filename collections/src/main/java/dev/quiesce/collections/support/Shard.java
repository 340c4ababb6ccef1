package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;
import static dev.quiesce.collections.support.Words.EMPTY;
import static dev.quiesce.collections.support.Words.TOMBSTONE;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The writers' side of one table of the {@link Index}: its lock and its counts. A linked entry cannot be freed while
 * the lock is held, so writers need no guard.
 */
final class Shard {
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
    private int size;
    private int tombstones;
    private long dataBytes;
    private long blockBytes;

    Shard(AtomicReferenceArray<long @Nullable []> tables, int number, Space space, Entries entries) {
        this.tables = tables;
        this.number = number;
        this.space = space;
        this.entries = entries;
        tables.set(number, new long[MIN_LENGTH]);
    }

    synchronized boolean holds(int tag, byte[] key, byte[] expected) {
        long[] table = table();
        return meets(table[search(table, tag, key)], expected);
    }

    /** As {@link Index#change}. */
    synchronized @Nullable Pin change(int tag, byte[] key, byte[] expected, long entry) {
        long[] table = rebuiltIfDue();
        int slot = search(table, tag, key);
        long word = table[slot];
        if (!meets(word, expected)) {
            return null;
        }
        if (Words.holdsEntry(word)) {
            return displace(table, slot, entry == NONE ? TOMBSTONE : Words.of(tag, entry));
        }
        if (entry == NONE) {
            return null;
        }
        account(entry, 1);
        if (word == TOMBSTONE) {
            tombstones--;
        }
        Words.setVolatile(table, slot, Words.of(tag, entry));
        return Pin.NOTHING;
    }

    private Pin displace(long[] table, int slot, long word) {
        long old = Words.entry(table[slot]);
        AtomicReference<Pin> region = space.chunks.at(old).region(old);
        Pin next = Pin.next();
        int bytes = account(old, -1);
        if (word == TOMBSTONE) {
            tombstones++;
        } else {
            account(Words.entry(word), 1);
        }
        Words.setVolatile(table, slot, word);
        return Pin.replace(region, next, old, bytes);
    }

    private int account(long entry, int sign) {
        int bytes = space.footprint(entry);
        size += sign;
        dataBytes += (long) sign * (entries.keyLength(entry) + entries.valueLength(entry));
        blockBytes += (long) sign * bytes;
        return bytes;
    }

    /** Returns the slot that holds the key, or else the first in which it may be put. */
    private int search(long[] table, int tag, byte[] key) {
        int vacant = -1;
        for (int slot = Words.home(table, tag); ; slot = Words.next(table, slot)) {
            long word = table[slot];
            if (Words.tag(word) == tag && entries.hasKey(Words.entry(word), key)) {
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
        synchronized (this) {
            words = table().clone();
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

    synchronized List<byte[]> keysWith(int tag) {
        List<byte[]> keys = new ArrayList<>(1);
        long[] table = table();
        for (int slot = Words.home(table, tag); table[slot] != EMPTY; slot = Words.next(table, slot)) {
            if (Words.tag(table[slot]) == tag) {
                keys.add(entries.key(Words.entry(table[slot])));
            }
        }
        return keys;
    }

    synchronized Index.Totals addTo(Index.Totals sum) {
        table();
        return new Index.Totals(sum.entries() + size, sum.dataBytes() + dataBytes, sum.blockBytes() + blockBytes);
    }

    synchronized void close() {
        tables.set(number, null); // Pairs with Index.table: this unlinks every entry.
    }

    private long[] table() {
        return Index.table(tables, number);
    }
}

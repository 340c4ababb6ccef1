package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;

import dev.quiesce.Guard;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Finds a key's entry, through open-addressed tables of {@link Words} on the Java heap.
 *
 * <p>Writers lock a {@link Shard}, and readers take no lock. Within one table a key never changes its slot, and no slot
 * becomes empty again, so a search cannot miss a key that stays present. To grow, shrink or lose its tombstones, a table
 * is replaced by a copy, and never written again. A miss in such a table was true when it was replaced. A hit may name
 * an entry that has since been freed, so a reader trusts an entry only if, having protected its {@link Pin}, it still
 * finds the entry in the table and the table current.
 */
public final class Index {
    /** Stands for an expected value that any value meets, and no value too. */
    public static final byte[] ANYTHING = new byte[0];

    /** Stands for an expected value that is met only if the key is absent. */
    public static final byte[] ABSENT = new byte[0];

    /** The address of no entry. */
    public static final long NO_ENTRY = NONE;

    /** Enough that writers seldom meet, and that a rebuild of ten million entries' table takes about a millisecond. */
    private static final int SHARDS = 64;

    private final ToLongFunction<byte[]> hasher;
    private final Chunks chunks;
    private final Entries entries;

    /** Apart from the shards, so that taking a lock does not take the readers' cache line. Null once closed. */
    private final AtomicReferenceArray<long @Nullable []> tables = new AtomicReferenceArray<>(SHARDS);

    private final Shard[] shards = new Shard[SHARDS];

    /** Creates an empty index of entries in {@code space}. */
    public Index(Space space, Entries entries, ToLongFunction<byte[]> hasher) {
        this.hasher = hasher;
        this.chunks = space.chunks;
        this.entries = entries;
        Arrays.setAll(shards, number -> new Shard(tables, number, space, entries));
    }

    private static int shardOf(long hash) {
        return (int) hash & (SHARDS - 1);
    }

    static long[] table(AtomicReferenceArray<long @Nullable []> tables, int shard) {
        long[] table = tables.get(shard); // Pairs with Shard.rebuild and Shard.close.
        if (table == null) {
            throw Chunks.closed();
        }
        return table;
    }

    /** Returns the key's entry, which is safe until {@code guard} closes, or {@link #NO_ENTRY}. */
    public long find(Guard guard, byte[] key) {
        long hash = hasher.applyAsLong(key);
        int shard = shardOf(hash);
        int tag = Words.tagOfHash(hash);
        long[] table = table(tables, shard);
        int slot = Words.home(table, tag);
        while (true) {
            long word = Words.getVolatile(table, slot);
            if (Words.tag(word) == tag) {
                long entry = Words.entry(word);
                guard.protect(chunks.at(entry).region(entry));
                // Pairs with Shard.displace: we see the unlink, or else our pin is no newer than the one it retires.
                if (Words.getVolatile(table, slot) != word || tables.get(shard) != table) {
                    table = table(tables, shard);
                    slot = Words.home(table, tag);
                    continue;
                }
                if (entries.hasKey(entry, key)) {
                    return entry;
                }
            } else if (word == Words.EMPTY) {
                return NONE;
            }
            slot = Words.next(table, slot);
        }
    }

    /** Returns whether the key has the expected value now. */
    public boolean holds(byte[] key, byte[] expected) {
        long hash = hasher.applyAsLong(key);
        return shards[shardOf(hash)].holds(Words.tagOfHash(hash), key, expected);
    }

    /**
     * If the key has the expected value, links {@code entry} in its place, or removes it for {@link #NO_ENTRY}. Returns
     * null if nothing changed, {@link Pin#NOTHING} if no entry was displaced, and otherwise the pin to retire. If this
     * throws, nothing changed.
     */
    public @Nullable Pin change(byte[] key, byte[] expected, long entry) {
        long hash = hasher.applyAsLong(key);
        return shards[shardOf(hash)].change(Words.tagOfHash(hash), key, expected, entry);
    }

    /** Gives {@code action}, under no lock, a copy of each key that stays present, and of no key twice. */
    public void forEachKey(Consumer<byte[]> action) {
        for (Shard shard : shards) {
            for (int tag : shard.tags()) {
                shard.keysWith(tag).forEach(action);
            }
        }
    }

    /** Adds up the shards, one after another. */
    public Totals totals() {
        Totals sum = new Totals(0, 0, 0);
        for (Shard shard : shards) {
            sum = shard.addTo(sum);
        }
        return sum;
    }

    /** Unlinks every entry, and refuses all further use. */
    public void close() {
        for (Shard shard : shards) {
            shard.close();
        }
    }

    /** How many entries are linked, the length of their keys and values, and the size of their blocks. */
    public record Totals(long entries, long dataBytes, long blockBytes) {}
}

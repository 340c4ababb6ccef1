package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;
import static java.util.Objects.requireNonNull;

import dev.quiesce.Guard;
import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.cell.Host;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Finds a key's entry, through open-addressed tables of {@link Words} on the Java heap.
 *
 * <p>Writers lock a {@link Shard}, and readers take no lock. Within one table a key never changes its slot, and a slot
 * becomes empty again only if the next one is, so a search cannot miss a key that stays present. To grow, shrink or lose
 * its tombstones, a table is replaced by a copy, and its entries never change again. What a reader finds in such a table was true when it was replaced, and
 * so at some time during the lookup. {@link Eras} explains why the entry is still there.
 */
public final class Index {
    /** Stands for an expected value that any value meets, and no value too. */
    public static final byte[] ANYTHING = new byte[0];

    /** Stands for an expected value that is met only if the key is absent. */
    public static final byte[] ABSENT = new byte[0];

    /** The place of no entry. */
    public static final long NO_ENTRY = NONE;

    final Space space;
    final Entries entries;
    final Limits limits;
    final Retirement retirement;
    final Eviction eviction;

    // Not constants, so the JIT cannot inline through them. A lookup that is compiled before its caller must stay under
    // 2,500 bytes of machine code, or it is not inlined there and its guard and view are allocated. Under hazard
    // pointers it is larger even so, because protecting the era takes 1,500.
    private final MethodHandle hashApart = handle("hash", byte[].class);
    private final MethodHandle searchApart =
            handle("search", Table.class, Object.class, long.class, byte[].class, boolean.class);

    private final ToLongFunction<byte[]> hasher;
    private final Table[] tables;
    private final Shard[] shards;

    /** Creates an empty index of entries in {@code space}. */
    public Index(Host host, Space space, Entries entries, boolean evicts, ToLongFunction<byte[]> hasher) {
        long usableBytes = space.chunks.usableBytes();
        this.space = space;
        this.entries = entries;
        this.hasher = hasher;
        limits = evicts ? Limits.ofCache(usableBytes) : Limits.ofMap(usableBytes);
        retirement = new Retirement(host, space, limits);
        tables = new Table[limits.shards()];
        shards = new Shard[limits.shards()];
        eviction = new Eviction(shards, limits, usableBytes);
        Headroom.require(); // Makes its probe now, and not in a write that is short of stack or heap.
        Arrays.setAll(tables, number -> new Table());
        Arrays.setAll(shards, number -> new Shard(this, tables[number]));
    }

    long hash(byte[] key) {
        return hasher.applyAsLong(key);
    }

    Shard shard(long hash) {
        return shards[(int) hash & (shards.length - 1)];
    }

    /** Returns the number of an era no later than that in which an entry with this hash could now be linked. */
    long birth(long hash) {
        return requireNonNull(table(hash).get()).number;
    }

    private Table table(long hash) {
        return tables[(int) hash & (tables.length - 1)];
    }

    /**
     * Returns the place of the key's entry, which is safe until {@code guard} closes, or {@link #NO_ENTRY}.
     *
     * @param isRead whether this counts as a use of the entry, which a cache then keeps for longer
     */
    public long find(Guard guard, byte[] key, boolean isRead) {
        try {
            long hash = (long) hashApart.invokeExact(this, key);
            Table table = table(hash);
            return (long) searchApart.invokeExact(this, table, (Object) guard.protect(table), hash, key, isRead);
        } catch (Throwable failure) {
            throw Handles.unchecked(failure);
        }
    }

    private static MethodHandle handle(String name, Class<?>... parameters) {
        try {
            return MethodHandles.lookup().findVirtual(Index.class, name, MethodType.methodType(long.class, parameters));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("No such method in Index", e);
        }
    }

    /** The era is an {@code Object} because a cast would read it, and writers are changing what lies beside it. */
    @SuppressWarnings("unused") // Reached through the method handle.
    private long search(Table table, @Nullable Object era, long hash, byte[] key, boolean isRead) {
        int tag = Words.tagOfHash(hash);
        Object reached = era;
        long[] words = table.words();
        int slot = Words.home(words, tag);
        while (true) {
            long word = Words.getVolatile(words, slot);
            if (Words.tag(word) == tag) {
                Object current = table.get(); // Pairs with Eras.begin: the entry was born no later than this.
                if (current != reached) {
                    ((Era) requireNonNull(era)).extendTo((Era) requireNonNull(current));
                    reached = current;
                    words = table.words(); // What we saw before extending may have been freed.
                    slot = Words.home(words, tag);
                    continue;
                }
                long place = entries.placeIfKey(Words.entry(word), key);
                if (place != NONE) {
                    if (isRead) {
                        Words.markRead(words, slot, word);
                    }
                    return place;
                }
            } else if (word == Words.EMPTY) {
                return NONE;
            }
            slot = Words.next(words, slot);
        }
    }

    /** Does one of the chores of {@link Eras} in each shard. */
    void attend(Consumer<Eras> chore) {
        Headroom.requireForDisposers();
        for (Shard shard : shards) {
            shard.attend(chore);
        }
    }

    /** Gives {@code action}, under no lock, a copy of each key that stays present, and of no key twice. */
    public void forEachKey(Consumer<byte[]> action) {
        Headroom.requireForDisposers();
        for (Shard shard : shards) {
            for (int tag : shard.tags()) {
                shard.keysWith(tag).forEach(action);
            }
        }
    }

    /** Adds up the shards, one after another. */
    public Totals totals() {
        Totals sum = new Totals(0, 0, 0, 0, 0);
        Headroom.requireForDisposers();
        for (Shard shard : shards) {
            sum = shard.addTo(sum);
        }
        return sum;
    }

    /** Unlinks every entry, and refuses all further use. */
    public void close() {
        Headroom.requireForDisposers();
        for (Shard shard : shards) {
            shard.close();
        }
    }

    /** How many entries are linked, the length of their keys and values, the size of their blocks, and of the spares. */
    public record Totals(long entries, long dataBytes, long blockBytes, long spareBytes, long evictions) {
        Totals plus(long more, long data, long blocks, long spares, long evicted) {
            return new Totals(
                    entries + more, dataBytes + data, blockBytes + blocks, spareBytes + spares, evictions + evicted);
        }
    }
}

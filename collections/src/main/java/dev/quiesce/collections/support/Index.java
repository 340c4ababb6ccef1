package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;
import static java.util.Objects.requireNonNull;

import dev.quiesce.Guard;
import dev.quiesce.support.base.Headroom;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Finds a key's entry, through open-addressed tables of {@link Words} on the Java heap.
 *
 * <p>Writers lock a {@link Shard}, and readers take no lock. Within one table a key never changes its slot, and no slot
 * becomes empty again, so a search cannot miss a key that stays present. To grow, shrink or lose its tombstones, a table
 * is replaced by a copy, and never written again. What a reader finds in such a table was true when it was replaced, and
 * so at some time during the lookup. {@link Eras} explains why the entry is still there.
 */
public final class Index {
    /** Stands for an expected value that any value meets, and no value too. */
    public static final byte[] ANYTHING = new byte[0];

    /** Stands for an expected value that is met only if the key is absent. */
    public static final byte[] ABSENT = new byte[0];

    /** The place of no entry. */
    public static final long NO_ENTRY = NONE;

    /** Enough that writers seldom meet, and that a rebuild of ten million entries' table takes about a millisecond. */
    static final int SHARDS = 64;

    final Space space;
    final Entries entries;
    final Retirement retirement;

    /** Apart from the shards, so that taking a lock does not take the readers' cache line. Null once closed. */
    final AtomicReferenceArray<long @Nullable []> tables = new AtomicReferenceArray<>(SHARDS);

    /** Each shard's current era, apart from it for the same reason. */
    @SuppressWarnings("unchecked") // Java has no generic arrays.
    final AtomicReference<Era>[] sources = (AtomicReference<Era>[]) new AtomicReference<?>[SHARDS];

    /**
     * Not a constant, so the JIT cannot inline through it. With the search inside, a lookup would be too large to inline into
     * its caller, whose guard and view would then be allocated.
     */
    private final MethodHandle search = findSearch();

    private final ToLongFunction<byte[]> hasher;
    private final Shard[] shards = new Shard[SHARDS];

    /** Creates an empty index of entries in {@code space}. */
    public Index(Space space, Entries entries, Retirement retirement, ToLongFunction<byte[]> hasher) {
        this.space = space;
        this.entries = entries;
        this.retirement = retirement;
        this.hasher = hasher;
        Arrays.setAll(sources, number -> new AtomicReference<>(new Era(0)));
        Arrays.setAll(shards, number -> new Shard(this, number));
    }

    long hash(byte[] key) {
        return hasher.applyAsLong(key);
    }

    Shard shard(long hash) {
        return shards[shardOf(hash)];
    }

    /** Returns the number of an era no later than that in which an entry with this hash could now be linked. */
    long birth(long hash) {
        return requireNonNull(sources[shardOf(hash)].get()).number;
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

    /** Returns the place of the key's entry, which is safe until {@code guard} closes, or {@link #NO_ENTRY}. */
    public long find(Guard guard, byte[] key) {
        long hash = hash(key);
        AtomicReference<?> source = sources[shardOf(hash)];
        Object era = guard.protect(source);
        try {
            return (long) search.invokeExact(this, source, era, hash, key);
        } catch (RuntimeException | Error failure) {
            throw failure;
        } catch (Throwable impossible) {
            throw new AssertionError(impossible);
        }
    }

    private static MethodHandle findSearch() {
        MethodType type =
                MethodType.methodType(long.class, AtomicReference.class, Object.class, long.class, byte[].class);
        try {
            return MethodHandles.lookup().findVirtual(Index.class, "search", type);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("No Index.search", e);
        }
    }

    /** The era is an {@code Object} because a cast would read it, and writers are changing what lies beside it. */
    @SuppressWarnings("unused") // Reached through the method handle.
    private long search(AtomicReference<?> source, @Nullable Object era, long hash, byte[] key) {
        int tag = Words.tagOfHash(hash);
        Object reached = era;
        long[] table = table(tables, shardOf(hash));
        int slot = Words.home(table, tag);
        while (true) {
            long word = Words.getVolatile(table, slot);
            if (Words.tag(word) == tag) {
                Object current = source.get(); // Pairs with Eras.begin: the entry was born no later than this era.
                if (current != reached) {
                    ((Era) requireNonNull(era)).extendTo((Era) requireNonNull(current));
                    reached = current;
                    table = table(tables, shardOf(hash)); // What we saw before extending may have been freed.
                    slot = Words.home(table, tag);
                    continue;
                }
                long place = entries.placeIfKey(Words.entry(word), key);
                if (place != NONE) {
                    return place;
                }
            } else if (word == Words.EMPTY) {
                return NONE;
            }
            slot = Words.next(table, slot);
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
        Totals sum = new Totals(0, 0, 0, 0);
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
    public record Totals(long entries, long dataBytes, long blockBytes, long spareBytes) {
        Totals plus(long more, long data, long blocks, long spares) {
            return new Totals(entries + more, dataBytes + data, blockBytes + blocks, spareBytes + spares);
        }
    }
}

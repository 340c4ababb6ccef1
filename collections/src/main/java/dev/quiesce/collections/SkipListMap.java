package dev.quiesce.collections;

import static dev.quiesce.collections.BlockPool.NULL;
import static dev.quiesce.collections.SkipList.CHANGED;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.util.OptionalLong;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A lock-free sorted map from {@code long} to {@code long}, with its entries off the heap. Every {@code long} is a valid key
 * and value. An entry takes 29 bytes on average.
 *
 * <p>Any thread may call any method. Each but {@link #size} and the scans takes effect at one instant. None waits for another
 * thread but {@link #close}, and an insertion that finds no room: see {@link BlockPool#allocate}. Each throws {@link
 * IllegalStateException} if the map is closed or the domain refuses a guard. The {@linkplain dev.quiesce.collections
 * package's rules} apply.
 */
public final class SkipListMap implements AutoCloseable {
    /** A scan's first batch is small, in case it stops early. They double up to a size that hides the search for each. */
    private static final int FIRST_BATCH = 16;

    private static final int LARGEST_BATCH = 256;

    /** So many scans can run at once without making garbage. */
    private static final int SPARE_BATCHES = 8;

    // What an insertion did.
    private static final long PRESENT = 0;
    private static final long ADDED = 1;
    private static final long NO_ROOM = 2;

    private final ReclamationDomain domain;
    private final boolean protectsAll;
    private final BlockPool pool;
    private final SkipList list;
    private final int levels;
    private final LongToIntFunction heights;
    private final LongAdder size = new LongAdder();
    private final AtomicReferenceArray<long @Nullable []> spareBatches = new AtomicReferenceArray<>(SPARE_BATCHES);
    private volatile boolean closed;

    /** Is given each entry of a scan. */
    @FunctionalInterface
    public interface EntryConsumer {
        /** Takes one entry. */
        void accept(long key, long value);
    }

    /** Is given each entry of a scan that can stop. */
    @FunctionalInterface
    public interface EntryPredicate {
        /** Takes one entry, and returns whether the scan should go on. */
        boolean test(long key, long value);
    }

    /** The work of one call. Its arguments are passed along, so that it captures nothing and is not allocated. */
    private interface Operation {
        long run(SkipListMap map, @Nullable Guard guard, long key, long first, long second);
    }

    /**
     * Creates an empty map, which takes memory as it grows.
     *
     * @param capacityBytes the most that entries may take, counting removed ones that await reclamation. Allow 32 bytes for
     *     each entry, and a megabyte more if the map changes fast.
     * @throws IllegalArgumentException unless the capacity is from 64 bytes to 256 GiB
     */
    public SkipListMap(ReclamationDomain domain, long capacityBytes) {
        this(domain, capacityBytes, SkipListMap::randomHeight);
    }

    /** For tests, which choose the height of each key's node. */
    SkipListMap(ReclamationDomain domain, long capacityBytes, LongToIntFunction heights) {
        if (capacityBytes < 64) {
            throw new IllegalArgumentException("capacityBytes must be 64 or more, but was " + capacityBytes);
        }
        this.pool = new BlockPool(domain, capacityBytes);
        this.domain = domain;
        this.protectsAll = domain.protectsAllReachable();
        this.heights = heights;
        // The logarithm, to base 4, of the entries that fit.
        this.levels = (Long.SIZE - Long.numberOfLeadingZeros(capacityBytes / 32)) / 2;
        this.list = new SkipList(pool, levels);
    }

    private static int randomHeight(long unusedKey) {
        return 1 + Long.numberOfTrailingZeros(ThreadLocalRandom.current().nextLong()) / 2;
    }

    /** Runs an operation in a guard. It gets the guard only if it must protect, so the JIT need not allocate the other. */
    private long guarded(Operation operation, long key, long first, long second) {
        requireOpen();
        if (protectsAll) {
            try (Guard unused = domain.enter()) {
                return operation.run(this, null, key, first, second);
            }
        }
        try (Guard guard = domain.enter()) {
            return operation.run(this, guard, key, first, second);
        }
    }

    private void requireOpen() {
        if (closed) {
            throw new IllegalStateException("This SkipListMap is closed; finish using it before closing it");
        }
    }

    /** Returns the key's value, or {@code absent} if it has none. */
    public long getOrDefault(long key, long absent) {
        return guarded(SkipListMap::get, key, absent, 0);
    }

    private long get(@Nullable Guard guard, long key, long absent, long unused) {
        long node = list.find(guard, key);
        return node == NULL ? absent : list.value(node);
    }

    /** Returns whether the key has a value. */
    public boolean containsKey(long key) {
        return guarded((map, guard, wanted, first, second) -> map.list.find(guard, wanted), key, 0, 0) != NULL;
    }

    /**
     * Sets the key's value. Changing a value needs no room.
     *
     * @throws IllegalStateException if the key is new and there is no room for it; the map is unchanged
     */
    public void put(long key, long value) {
        insert((map, guard, k, v, spare) -> map.tryInsert(guard, k, v, spare, true), key, value);
    }

    /**
     * Sets the key's value if it has none, and returns whether it did.
     *
     * @throws IllegalStateException if the key is new and there is no room for it; the map is unchanged
     */
    @CanIgnoreReturnValue
    public boolean putIfAbsent(long key, long value) {
        return insert((map, guard, k, v, spare) -> map.tryInsert(guard, k, v, spare, false), key, value);
    }

    @CanIgnoreReturnValue
    private boolean insert(Operation insertion, long key, long value) {
        long outcome = guarded(insertion, key, value, NULL);
        return (outcome == NO_ROOM ? insertOnceThereIsRoom(insertion, key, value) : outcome) == ADDED;
    }

    /** Waits outside the guard, which could hold up the very blocks that it waits for. The smallest node fits any gap. */
    private long insertOnceThereIsRoom(Operation insertion, long key, long value) {
        domain.reclaim();
        long outcome = guarded(insertion, key, value, NULL);
        return outcome != NO_ROOM ? outcome : guarded(insertion, key, value, pool.allocate(SkipList.wordsFor(1)));
    }

    private long tryInsert(@Nullable Guard guard, long key, long value, long spare, boolean overwrite) {
        long node = spare;
        while (true) {
            long previous = list.predecessor(guard, key, 0);
            long next = list.successor(guard, previous, key, 0);
            if (next == CHANGED) {
                continue;
            }
            if (list.holds(next, key)) {
                if (overwrite) {
                    list.setValue(next, value);
                }
                if (node != NULL) {
                    pool.free(node);
                }
                return PRESENT;
            }
            if (node == NULL) {
                node = tryAllocate(Math.min(levels, heights.applyAsInt(key)));
                if (node == NULL) {
                    return NO_ROOM;
                }
            }
            if (list.tryInsert(previous, node, next, key, value)) {
                size.increment();
                list.linkAbove(guard, node, key);
                return ADDED;
            }
        }
    }

    /** A full pool may have only other heights to offer. To split those would in time leave no tall node. */
    private long tryAllocate(int height) {
        long node = pool.tryAllocate(SkipList.wordsFor(height));
        for (int other = 1; node == NULL && other <= levels; other++) {
            node = pool.tryAllocate(SkipList.wordsFor(other));
        }
        return node;
    }

    /** Sets the key's value if it is now {@code expected}, and returns whether it did. */
    @CanIgnoreReturnValue
    public boolean replace(long key, long expected, long value) {
        return guarded(SkipListMap::tryReplace, key, expected, value) != 0;
    }

    private long tryReplace(@Nullable Guard guard, long key, long expected, long value) {
        long node = list.find(guard, key);
        return node != NULL && list.replaceValue(node, expected, value) ? 1 : 0;
    }

    /** Removes the key, and returns false if it was absent. */
    @CanIgnoreReturnValue
    public boolean remove(long key) {
        return guarded((map, guard, wanted, first, second) -> map.tryRemove(guard, wanted) ? 1 : 0, key, 0, 0) != 0;
    }

    private boolean tryRemove(@Nullable Guard guard, long key) {
        long previous;
        long node;
        do {
            previous = list.predecessor(guard, key, 0);
            node = list.successor(guard, previous, key, 0);
        } while (node == CHANGED);
        if (!list.holds(node, key) || !list.mark(node)) {
            return false; // If another thread marked it first, the key was absent just after that.
        }
        size.decrement();
        list.unlinkMarked(guard, previous, node, key);
        return true;
    }

    /** Returns the least key that is at least {@code key}, if there is one. */
    public OptionalLong ceilingKey(long key) {
        return nearest(key, true);
    }

    /** Returns the greatest key that is at most {@code key}, if there is one. */
    public OptionalLong floorKey(long key) {
        return nearest(key, false);
    }

    /** Returns the least key, if there is one. */
    public OptionalLong firstKey() {
        return ceilingKey(Long.MIN_VALUE);
    }

    /** Returns the greatest key, if there is one. */
    public OptionalLong lastKey() {
        return floorKey(Long.MAX_VALUE);
    }

    /** Returns whether there is no key. */
    public boolean isEmpty() {
        return firstKey().isEmpty();
    }

    private OptionalLong nearest(long key, boolean above) {
        requireOpen();
        if (protectsAll) {
            try (Guard unused = domain.enter()) {
                return nearest(null, key, above);
            }
        }
        try (Guard guard = domain.enter()) {
            return nearest(guard, key, above);
        }
    }

    private OptionalLong nearest(@Nullable Guard guard, long key, boolean above) {
        long previous;
        long next;
        do {
            previous = list.predecessor(guard, key, 0);
            next = list.successor(guard, previous, key, 0);
        } while (next == CHANGED);
        long node = above || list.holds(next, key) ? next : previous;
        return node == NULL || list.isHead(node) ? OptionalLong.empty() : OptionalLong.of(list.key(node));
    }

    /**
     * Gives {@code action} the entries from {@code from} to {@code to}, both included, in ascending order. It meets each key
     * that stays present exactly once, with a value that the key had during the call. It may or may not meet the others.
     *
     * <p>Entries are copied out a few at a time, and no guard is open while the action runs. So the action may block, or use
     * the map, and holds up no reclamation. If {@code from} is greater than {@code to} there are no entries.
     */
    public void forEach(long from, long to, EntryConsumer action) {
        scan(from, to, requireNonNull(action, "action"), (consumer, key, value) -> {
            consumer.accept(key, value);
            return true;
        });
    }

    /** As {@link #forEach}, but stops when {@code action} returns false. Returns false if it did. */
    @CanIgnoreReturnValue
    public boolean forEachWhile(long from, long to, EntryPredicate action) {
        return scan(from, to, requireNonNull(action, "action"), EntryPredicate::test);
    }

    /** Calls either kind of action, without an object to adapt one to the other. */
    private interface Caller<A> {
        boolean call(A action, long key, long value);
    }

    @CanIgnoreReturnValue
    private <A> boolean scan(long from, long to, A action, Caller<A> caller) {
        int place = ThreadLocalRandom.current().nextInt(SPARE_BATCHES);
        long[] spare = spareBatches.getAndSet(place, null);
        long[] batch = spare != null ? spare : new long[2 * LARGEST_BATCH];
        try {
            long next = from;
            for (int most = FIRST_BATCH; ; most = Math.min(2 * most, LARGEST_BATCH)) {
                int count = copy(next, to, batch, most);
                for (int index = 0; index < count; index++) {
                    if (!caller.call(action, batch[2 * index], batch[2 * index + 1])) {
                        return false;
                    }
                }
                if (count < most || batch[2 * count - 2] == to) {
                    return true;
                }
                next = batch[2 * count - 2] + 1;
            }
        } finally {
            spareBatches.set(place, batch); // Pairs with getAndSet: the next scan writes only after our last read.
        }
    }

    private int copy(long from, long to, long[] batch, int most) {
        requireOpen();
        if (protectsAll) {
            try (Guard unused = domain.enter()) {
                return list.copy(null, from, to, batch, most);
            }
        }
        try (Guard guard = domain.enter()) {
            return list.copy(guard, from, to, batch, most);
        }
    }

    /** Returns the number of keys, in constant time. It is exact when no other thread is changing the map. */
    public long size() {
        requireOpen();
        return Math.max(0, size.sum());
    }

    /**
     * Refuses further use, waits for the readers of removed entries, and gives the memory back: see {@link
     * BlockPool#close()}. A call that is still under way may throw {@link IllegalStateException}. The domain stays open.
     */
    @Override
    public void close() {
        pool.close();
        closed = true;
    }
}

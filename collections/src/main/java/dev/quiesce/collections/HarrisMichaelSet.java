package dev.quiesce.collections;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Wait;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * A lock-free ordered set of {@code long} keys, with a fixed capacity and its nodes off the heap. It is a linked list,
 * so a search takes linear time: it suits up to some hundreds of keys.
 *
 * <p>A removed key's node is free again only when the domain says so. So that this does not eat into the capacity, the
 * set has a reserve of further nodes. Each node takes 16 bytes of a {@link BlockPool}.
 *
 * <p>Any thread may call any method, and none blocks but {@link #add}, when the reserve has run out. Each but {@link
 * #capacity} and {@link #close} throws {@link IllegalStateException} if the set is closed, and each that searches does
 * so if the domain refuses a guard. The {@linkplain dev.quiesce.collections package's rules} apply.
 */
public final class HarrisMichaelSet implements AutoCloseable {
    /** Eight default reclaim thresholds, since a node usually returns two passes after it was retired. 128 KiB. */
    private static final int DEFAULT_RESERVE = 8_192;

    /** Outlasts a reader that was merely descheduled, yet ends a wait for the caller's own guard. */
    private static final Duration PATIENCE = Duration.ofSeconds(1);

    private static final int NODE_BYTES = SetCursor.NODE_WORDS * Long.BYTES;

    /** Just under 2 GiB, which is far beyond any list that can be searched in useful time. */
    private static final int MAX_NODES = Integer.MAX_VALUE / NODE_BYTES - 2;

    private final ReclamationDomain domain;
    private final long head;
    private final int capacity;

    /** The keys present, and those being added. */
    private final AtomicInteger size = new AtomicInteger();

    /** Null once closed. An operation that is under way keeps the memory alive by its own reference. */
    private volatile @Nullable BlockPool openPool;

    /**
     * Creates a set for up to {@code capacity} keys, with a reserve of 8,192 nodes.
     *
     * @throws IllegalArgumentException if {@code capacity} is not positive, or the nodes would exceed 2 GiB
     */
    public HarrisMichaelSet(ReclamationDomain domain, int capacity) {
        this(domain, capacity, DEFAULT_RESERVE);
    }

    /**
     * Creates a set for up to {@code capacity} keys, with {@code reserve} further nodes for removed keys that await
     * reclamation. A few times the domain's reclaim threshold keeps {@link #add} from waiting.
     *
     * @throws IllegalArgumentException if {@code capacity} is not positive, {@code reserve} is negative, or the nodes
     *     would exceed 2 GiB
     */
    public HarrisMichaelSet(ReclamationDomain domain, int capacity, int reserve) {
        this.domain = requireNonNull(domain, "domain");
        if (capacity < 1 || reserve < 0 || (long) capacity + reserve > MAX_NODES) {
            throw new IllegalArgumentException("capacity must be 1 or more, reserve 0 or more and their sum at most "
                    + MAX_NODES + ", but they were " + capacity + " and " + reserve);
        }
        this.capacity = capacity;
        BlockPool pool = new BlockPool(domain, (1L + capacity + reserve) * NODE_BYTES);
        pool.takeAllMemory();
        this.head = pool.allocate(SetCursor.NODE_WORDS);
        this.openPool = pool;
    }

    /**
     * Adds {@code key}, and returns false if it was present. If there is room for the key but every unused node awaits
     * reclamation, this helps to reclaim and waits for up to a second, or until the thread is interrupted.
     *
     * @throws IllegalStateException if the set is full, counting keys that other threads are adding or removing, or if
     *     that wait found no node. The set is unchanged, and the interrupt flag is kept.
     */
    @CanIgnoreReturnValue
    public boolean add(long key) {
        Outcome outcome = tryAdd(key);
        return (outcome == Outcome.NO_FREE_NODE ? addOnceReclaimed(key) : outcome) == Outcome.ADDED;
    }

    private Outcome tryAdd(long key) {
        Headroom.requireForDisposers();
        BlockPool pool = pool();
        try (Guard guard = domain.enter()) {
            SetCursor cursor = new SetCursor(pool, head, guard);
            if (cursor.seek(key)) {
                return Outcome.PRESENT;
            }
            countNewKey(key);
            long node = pool.tryAllocate(SetCursor.NODE_WORDS);
            if (node == BlockPool.NULL) {
                size.decrementAndGet();
                return Outcome.NO_FREE_NODE;
            }
            while (!cursor.tryInsert(node, key)) {
                if (cursor.seek(key)) {
                    size.decrementAndGet();
                    pool.free(node);
                    return Outcome.PRESENT;
                }
            }
            return Outcome.ADDED;
        }
    }

    private void countNewKey(long key) {
        int before;
        do {
            before = size.get();
            if (before >= capacity) {
                throw new IllegalStateException("Cannot add " + key + ": the set is full at its capacity of " + capacity
                        + " keys; remove one, or create the set with a larger capacity");
            }
        } while (!size.compareAndSet(before, before + 1));
    }

    /** Polls, because a barrier would throw inside the caller's guard, and under QSBR would end its protection. */
    private Outcome addOnceReclaimed(long key) {
        Outcome[] outcome = {Outcome.NO_FREE_NODE};
        boolean found = Wait.unlessInterrupted(PATIENCE.toNanos(), () -> {
            domain.reclaim();
            outcome[0] = tryAdd(key);
            return outcome[0] != Outcome.NO_FREE_NODE;
        });
        if (!found) {
            throw new IllegalStateException("Cannot add " + key + ": the set has room, but all its unused nodes"
                    + " await reclamation, which a reader is holding up; close long-lived guards, report quiescent"
                    + " states under qsbr, or create the set with a larger reserve");
        }
        return outcome[0];
    }

    /** Removes {@code key}, and returns false if it was absent. */
    @CanIgnoreReturnValue
    public boolean remove(long key) {
        Headroom.requireForDisposers();
        BlockPool pool = pool();
        try (Guard guard = domain.enter()) {
            SetCursor cursor = new SetCursor(pool, head, guard);
            while (cursor.seek(key)) {
                if (cursor.tryRemove()) {
                    size.decrementAndGet();
                    return true;
                }
            }
            return false;
        }
    }

    /** Returns whether {@code key} is present. */
    public boolean contains(long key) {
        BlockPool pool = pool();
        try (Guard guard = domain.enter()) {
            return new SetCursor(pool, head, guard).seek(key);
        }
    }

    /** Returns the least key that is at least {@code key}, if there is one. */
    public OptionalLong ceiling(long key) {
        BlockPool pool = pool();
        try (Guard guard = domain.enter()) {
            SetCursor cursor = new SetCursor(pool, head, guard);
            cursor.seek(key);
            return cursor.atEnd() ? OptionalLong.empty() : OptionalLong.of(cursor.key());
        }
    }

    /** Returns the keys in ascending order: all that were present throughout the call, and perhaps others that were. */
    public long[] toArray() {
        BlockPool pool = pool();
        LongStream.Builder keys = LongStream.builder();
        try (Guard guard = domain.enter()) {
            SetCursor cursor = new SetCursor(pool, head, guard);
            for (cursor.seek(Long.MIN_VALUE); !cursor.atEnd(); cursor.seek(cursor.key() + 1)) {
                keys.add(cursor.key());
                if (cursor.key() == Long.MAX_VALUE) {
                    break;
                }
            }
        }
        return keys.build().toArray();
    }

    /** Returns the number of keys, in constant time. It includes those that other threads are adding or removing. */
    public int size() {
        pool();
        return size.get();
    }

    /** Returns whether there is no key. */
    public boolean isEmpty() {
        return ceiling(Long.MIN_VALUE).isEmpty();
    }

    /** Returns how many keys the set can hold. */
    public int capacity() {
        return capacity;
    }

    /**
     * Refuses further use and lets go of the memory. Other calls may still be using it, so it returns at the first
     * garbage collection after the last pending node is disposed. Never waits; may be called again.
     */
    @Override
    public void close() {
        openPool = null; // Pairs with pool().
    }

    private BlockPool pool() {
        BlockPool pool = openPool;
        if (pool == null) {
            throw Errors.closed(HarrisMichaelSet.class);
        }
        return pool;
    }

    private enum Outcome {
        ADDED,
        PRESENT,
        NO_FREE_NODE
    }
}

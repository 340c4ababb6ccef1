package dev.quiesce.collections;

import static dev.quiesce.collections.support.Index.ABSENT;
import static dev.quiesce.collections.support.Index.ANYTHING;
import static dev.quiesce.collections.support.Index.NO_ENTRY;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.support.Entries;
import dev.quiesce.collections.support.Index;
import dev.quiesce.collections.support.KeyHash;
import dev.quiesce.collections.support.Pieces;
import dev.quiesce.collections.support.Space;
import dev.quiesce.collections.support.Writes;
import dev.quiesce.support.cell.Host;
import java.nio.ByteBuffer;
import java.util.function.BiConsumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * A concurrent hash map of bytes, kept off the Java heap, whose lookups take no lock and need make no copy. One
 * made by {@link #evicting} is a cache, which drops entries to stay within its capacity.
 *
 * <p>Each operation on one key is atomic. A write copies its arguments into a new entry, locks one part of the
 * index for a moment, and retires displaced entries a few at a time. It opens no guard, and may be called inside one. A {@code
 * ByteBuffer} stands for its remaining bytes, and its position does not move.
 *
 * <p>A write that stores a value needs room for it beside the old one. If there is none it reclaims, and waits for
 * readers for up to a second, or until the thread is interrupted. Then it throws {@link IllegalStateException}, which
 * says whether data, a stalled reader or the caller's own guard is the cause. Under {@code qsbr} a write outside a guard
 * waits offline, so it may be a quiescent state. {@link #tryPut} never waits. A key or value above its limit gets {@link
 * IllegalArgumentException}, and memory that the JVM refuses {@link OutOfMemoryError}. In each case, and after a {@link
 * StackOverflowError}, the map is as it was, but for evictions. The {@linkplain dev.quiesce.collections package's rules} apply.
 */
public final class OffHeapMap implements AutoCloseable {
    /** The longest key that can be stored: 64 KiB. */
    public static final int MAX_KEY_BYTES = 64 << 10;

    /** The longest value: 64 MiB. */
    public static final int MAX_VALUE_BYTES = 64 << 20;

    private final ReclamationDomain domain;
    private final long capacityBytes;
    private final Space space;
    private final Entries entries;
    private final Index index;
    private final Writes writes;

    /**
     * Creates an empty map, which takes memory as it needs it, and never drops an entry.
     *
     * @param capacityBytes the most off-heap memory to take; more than 1 TiB counts as 1 TiB
     * @throws IllegalArgumentException if {@code capacityBytes} is not positive
     */
    public OffHeapMap(ReclamationDomain domain, long capacityBytes) {
        this(domain, capacityBytes, new KeyHash());
    }

    OffHeapMap(ReclamationDomain domain, long capacityBytes, ToLongFunction<byte[]> hasher) {
        this(domain, capacityBytes, false, hasher);
    }

    OffHeapMap(ReclamationDomain domain, long capacityBytes, boolean evicts, ToLongFunction<byte[]> hasher) {
        Errors.requireCurrentApi();
        if (capacityBytes < 1) {
            throw new IllegalArgumentException("capacityBytes must be 1 or more, but was " + capacityBytes);
        }
        this.domain = requireNonNull(domain, "domain");
        this.capacityBytes = Math.min(capacityBytes, Space.MAX_BYTES);
        this.space = new Space(this.capacityBytes);
        this.entries = new Entries(space);
        Host host = Host.of(domain);
        this.index = new Index(host, space, entries, evicts, hasher);
        this.writes = new Writes(host, index);
    }

    /**
     * Creates an empty cache: a map that makes room by dropping entries that have not been read lately. Only {@code get}
     * counts as reading. Views of a dropped entry stay valid.
     *
     * <p>Writers evict ahead of need, and keep a sixteenth of the capacity clear, or an eighth of a small one, so that they
     * seldom wait. A write fails only if its entry is larger than the cache, or if readers hold the memory.
     *
     * @param capacityBytes the most off-heap memory to take; more than 1 TiB counts as 1 TiB
     * @throws IllegalArgumentException if {@code capacityBytes} is not positive
     */
    public static OffHeapMap evicting(ReclamationDomain domain, long capacityBytes) {
        return new OffHeapMap(domain, capacityBytes, true, new KeyHash());
    }

    /**
     * Returns a view of the key's value that lasts until {@code guard} closes, or null if the key is absent. A guard
     * may have any number of views, and none uses a numbered slot.
     *
     * @throws IllegalArgumentException if the guard is another domain's
     * @throws IllegalStateException if the guard is closed, or another thread's
     */
    public @Nullable ValueView get(Guard guard, byte[] key) {
        if (!guard.belongsTo(domain)) {
            throw new IllegalArgumentException("The guard is another domain's; open one on the domain of this map");
        }
        return viewAt(index.find(guard, key, true), guard, key);
    }

    private @Nullable ValueView viewAt(long place, Guard guard, byte[] key) {
        if (place == NO_ENTRY) {
            return null;
        }
        ByteBuffer bytes = entries.bufferAt(place);
        Pieces pieces = entries.piecesAt(place);
        int start = Entries.valueStartAt(place, key.length);
        return new ValueView(guard, domain, bytes, pieces, start, Entries.valueLengthAt(place));
    }

    /** As {@link #get(Guard, byte[])}. It copies the key, and not the value. */
    public @Nullable ValueView get(Guard guard, ByteBuffer key) {
        return get(guard, copyOf(key));
    }

    /** Returns a copy of the key's value, or null if the key is absent. Opens a guard of its own. */
    public byte @Nullable [] get(byte[] key) {
        try (Guard guard = domain.enter()) {
            ValueView view = get(guard, key);
            return view == null ? null : view.toByteArray();
        }
    }

    /** Returns whether the key is present. Opens a guard of its own. */
    public boolean containsKey(byte[] key) {
        try (Guard guard = domain.enter()) {
            return index.find(guard, key, false) != NO_ENTRY;
        }
    }

    /** Gives the key this value, in place of any other. */
    public void put(byte[] key, byte[] value) {
        store(key, ANYTHING, ByteBuffer.wrap(value), true);
    }

    /** As {@link #put(byte[], byte[])}. The value goes straight from its buffer into the map. */
    public void put(ByteBuffer key, ByteBuffer value) {
        store(copyOf(key), ANYTHING, value, true);
    }

    /**
     * As {@link #put(byte[], byte[])}, but returns false at once if there is no room, for callers that must not wait. The
     * key then keeps the value that it had, unless that has been evicted. It still reclaims and evicts what it can.
     */
    public boolean tryPut(byte[] key, byte[] value) {
        return store(key, ANYTHING, ByteBuffer.wrap(value), false);
    }

    /** As {@link #tryPut(byte[], byte[])}. The value goes straight from its buffer into the map. */
    public boolean tryPut(ByteBuffer key, ByteBuffer value) {
        return store(copyOf(key), ANYTHING, value, false);
    }

    /** Gives the key this value unless it has one, and returns whether it did. */
    @CanIgnoreReturnValue
    public boolean putIfAbsent(byte[] key, byte[] value) {
        return store(key, ABSENT, ByteBuffer.wrap(value), true);
    }

    /** Gives the key this value if its present one equals {@code expected}, and returns whether it did. */
    @CanIgnoreReturnValue
    public boolean replace(byte[] key, byte[] expected, byte[] value) {
        return store(key, requireNonNull(expected, "expected"), ByteBuffer.wrap(value), true);
    }

    /** Removes the key, and returns false if it was absent. Needs no room. */
    @CanIgnoreReturnValue
    public boolean remove(byte[] key) {
        return remove(key, ANYTHING);
    }

    /** As {@link #remove(byte[])}. */
    @CanIgnoreReturnValue
    public boolean remove(ByteBuffer key) {
        return remove(copyOf(key));
    }

    /** Removes the key if its value equals {@code expected}, and returns whether it did. */
    @CanIgnoreReturnValue
    public boolean remove(byte[] key, byte[] expected) {
        requireOpenDomain();
        return writes.remove(key, requireNonNull(expected, "expected"));
    }

    /** Removes the keys one by one. Those that are added meanwhile may stay. */
    public void clear() {
        requireOpenDomain();
        index.forEachKey(this::remove);
        writes.flush();
    }

    /**
     * Gives {@code action} a copy of each key, with a view of its value that lasts for that call. It meets every key that
     * is present throughout, and no key twice, in an order that differs from map to map. Each call runs inside a guard
     * of its own and under no lock, and may change the map.
     */
    public void forEach(BiConsumer<byte[], ValueView> action) {
        requireNonNull(action, "action");
        index.forEachKey(key -> {
            try (Guard guard = domain.enter()) {
                ValueView view = viewAt(index.find(guard, key, false), guard, key);
                if (view != null) {
                    action.accept(key, view);
                }
            }
        });
    }

    /** Returns the number of keys. It is exact while the map is at rest. Takes each of the writers' locks in turn. */
    public long size() {
        return index.totals().entries();
    }

    /** Returns current counts, which are exact while the map is at rest. Takes each of the writers' locks in turn. */
    public Stats stats() {
        writes.tidy();
        return new Stats(index.totals(), space, capacityBytes);
    }

    /**
     * Refuses further use. Views stay valid until their guards close, and then the memory is given back: at once on JDK
     * 22 and later, and otherwise by the next garbage collection. Never waits for a reader; may be called again.
     */
    @Override
    public void close() {
        index.close();
        domain.reclaim();
    }

    private boolean store(byte[] key, byte[] expected, ByteBuffer value, boolean waits) {
        int position = value.position();
        int length = value.remaining();
        if (key.length > MAX_KEY_BYTES || length > MAX_VALUE_BYTES) {
            throw tooLong(key.length, length);
        }
        requireOpenDomain();
        return writes.store(key, expected, value, position, length, waits);
    }

    private void requireOpenDomain() {
        if (domain.isClosed()) {
            throw new IllegalStateException("The domain of this OffHeapMap is closed; close the map before its domain");
        }
    }

    private static byte[] copyOf(ByteBuffer key) {
        byte[] copy = new byte[key.remaining()];
        key.get(key.position(), copy);
        return copy;
    }

    private static IllegalArgumentException tooLong(int key, int value) {
        return new IllegalArgumentException("A key may have at most " + MAX_KEY_BYTES + " bytes and a value "
                + MAX_VALUE_BYTES + ", but they had " + key + " and " + value + "; hash the key or split the value");
    }

    /** A map's counts at one moment. */
    public static final class Stats {
        private final long entries;
        private final long dataBytes;
        private final long usedBytes;
        private final long pendingBytes;
        private final long reservedBytes;
        private final long capacityBytes;
        private final long evictions;

        private Stats(Index.Totals live, Space space, long capacityBytes) {
            this.entries = live.entries();
            this.dataBytes = live.dataBytes();
            this.usedBytes = live.blockBytes();
            this.pendingBytes = Math.max(0, space.usedBytes() - live.blockBytes() - live.spareBytes());
            this.reservedBytes = space.reservedBytes();
            this.capacityBytes = capacityBytes;
            this.evictions = live.evictions();
        }

        /** Returns the number of keys. */
        public long entries() {
            return entries;
        }

        /** Returns the length of the keys and values. */
        public long dataBytes() {
            return dataBytes;
        }

        /** Returns the memory that the keys and values take, with headers and padding. */
        public long usedBytes() {
            return usedBytes;
        }

        /** Returns the memory of displaced entries that await reclamation, and of writes in progress. */
        public long pendingBytes() {
            return pendingBytes;
        }

        /** Returns the off-heap memory taken so far, which is kept until the map closes. */
        public long reservedBytes() {
            return reservedBytes;
        }

        /** Returns the most memory that will be taken. */
        public long capacityBytes() {
            return capacityBytes;
        }

        /** Returns how many entries have been dropped to make room. It stays 0 unless the map is {@link #evicting}. */
        public long evictions() {
            return evictions;
        }

        @Override
        public String toString() {
            return "Stats[entries=" + entries + ", dataBytes=" + dataBytes + ", usedBytes=" + usedBytes
                    + ", pendingBytes=" + pendingBytes + ", reservedBytes=" + reservedBytes + ", capacityBytes="
                    + capacityBytes + ", evictions=" + evictions + "]";
        }
    }
}

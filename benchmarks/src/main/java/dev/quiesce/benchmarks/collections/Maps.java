package dev.quiesce.benchmarks.collections;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.Structure;
import dev.quiesce.benchmarks.subjects.Counted;
import dev.quiesce.benchmarks.subjects.Payload;
import dev.quiesce.collections.OffHeapMap;
import dev.quiesce.collections.ResourceMap;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongPredicate;
import org.caffinitas.ohc.CacheSerializer;
import org.caffinitas.ohc.Eviction;
import org.caffinitas.ohc.OHCache;
import org.caffinitas.ohc.OHCacheBuilder;
import org.jspecify.annotations.Nullable;

/** The hash maps. In a map of resources, a lookup reads a field of the value, and an insert replaces any value. */
final class Maps {
    private static final long CAPACITY = 1L << 30;

    private Maps() {}

    static Structure resources(ReclamationDomain domain) {
        ResourceMap<Long, Payload> map = new ResourceMap<>(domain, Payload::close);
        LongPredicate contains = key -> {
            try (Guard guard = domain.enter()) {
                return read(map.get(guard, key));
            }
        };
        LongPredicate insert = key -> {
            try (Guard guard = domain.enter()) {
                return map.getAndPut(guard, key, new Payload()) == null;
            }
        };
        return new Adapter(contains, insert, map::remove);
    }

    static Structure referenceCounted() {
        Map<Long, Counted> map = new ConcurrentHashMap<>();
        LongPredicate contains = key -> {
            Counted found;
            do {
                found = map.get(key);
            } while (found != null && !found.tryRetain());
            return read(found) && release(found);
        };
        return new Adapter(contains, key -> !release(map.put(key, new Counted())), key -> release(map.remove(key)));
    }

    private static boolean read(@Nullable Payload value) {
        if (value != null && value.value() == 0) {
            throw new IllegalStateException("A value was closed under its reader");
        }
        return value != null;
    }

    private static boolean release(@Nullable Counted value) {
        if (value != null) {
            value.release();
        }
        return value != null;
    }

    /** Keys and values have eight bytes each, here and in the peer. */
    static Structure offHeap(ReclamationDomain domain) {
        OffHeapMap map = new OffHeapMap(domain, CAPACITY);
        byte[] value = bytes(1);
        return new Adapter(
                key -> map.containsKey(bytes(key)),
                key -> map.putIfAbsent(bytes(key), value),
                key -> map.remove(bytes(key))) {
            /** The domain's count would be of batches, and would leave out what the map has yet to retire. */
            @Override
            public long garbage(ReclamationDomain ignored) {
                OffHeapMap.Stats stats = map.stats();
                return stats.pendingBytes() * stats.entries() / Math.max(1, stats.usedBytes());
            }

            @Override
            public void hold(Guard guard) {
                map.get(guard, value);
            }

            @Override
            public void close() {
                map.close();
            }
        };
    }

    private static byte[] bytes(long key) {
        return ByteBuffer.allocate(Long.BYTES).putLong(key).array();
    }

    /** With no eviction, so that a read does not update a list, and with a table that need not grow. */
    static Structure ohc(int keys) {
        int segments = 64;
        System.setProperty("org.caffinitas.ohc.allocator", "unsafe");
        OHCache<Long, Long> cache = OHCacheBuilder.<Long, Long>newBuilder()
                .keySerializer(new Longs())
                .valueSerializer(new Longs())
                .capacity(CAPACITY)
                .segmentCount(segments)
                .hashTableSize(Math.max(1, 2 * keys / segments))
                .eviction(Eviction.NONE)
                .throwOOME(true)
                .build();
        return new Adapter(cache::containsKey, key -> cache.putIfAbsent(key, 1L), cache::remove);
    }

    private static final class Longs implements CacheSerializer<Long> {
        @Override
        public int serializedSize(Long value) {
            return Long.BYTES;
        }

        @Override
        public void serialize(Long value, ByteBuffer target) {
            target.putLong(value);
        }

        @Override
        public Long deserialize(ByteBuffer source) {
            return source.getLong();
        }
    }
}

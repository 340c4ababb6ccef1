package dev.quiesce.benchmarks.offheap;

import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.StreamSupport;
import org.caffinitas.ohc.CacheSerializer;
import org.caffinitas.ohc.Eviction;
import org.caffinitas.ohc.HashAlgorithm;
import org.caffinitas.ohc.OHCache;
import org.caffinitas.ohc.OHCacheBuilder;
import org.ehcache.Cache;
import org.ehcache.config.builders.CacheConfigurationBuilder;
import org.ehcache.config.builders.CacheManagerBuilder;
import org.ehcache.config.builders.ResourcePoolsBuilder;
import org.ehcache.config.units.MemoryUnit;
import org.ehcache.spi.serialization.Serializer;
import org.jspecify.annotations.Nullable;

/** Other maps of bytes. Their serializers read only the first eight bytes, so that nobody pays for an unwanted copy. */
final class Peers {
    private static final int OHC_SEGMENTS = 64;

    private Peers() {}

    /** Returns a peer with room for {@code entries} in its table. One that need not evict keeps no list of reads. */
    static ByteMap named(String name, long capacity, int entries, boolean evicts) {
        return switch (name) {
            case "ohc" -> ohc(capacity, entries, evicts ? Eviction.LRU : Eviction.NONE);
            case "ehcache" -> ehcache(capacity);
            case "ConcurrentHashMap" -> onHeap();
            default -> throw new IllegalArgumentException("No map of bytes is called " + name);
        };
    }

    private static long orAbsent(@Nullable Object value) {
        return value == null ? ByteMap.ABSENT : (Long) value;
    }

    private static ByteMap onHeap() {
        Map<Long, byte[]> map = new ConcurrentHashMap<>();
        return new ByteMap() {
            @Override
            public long read(long key) {
                byte[] value = map.get(key);
                return value == null ? ABSENT : (long) LONGS.get(value, 0);
            }

            @Override
            public void write(long key, byte[] value) {
                map.put(key, value.clone());
            }

            @Override
            public long size() {
                return map.size();
            }
        };
    }

    private static ByteMap ohc(long capacity, int entries, Eviction eviction) {
        System.setProperty("org.caffinitas.ohc.allocator", "unsafe");
        OHCache<Object, Object> cache = OHCacheBuilder.newBuilder()
                .keySerializer(new FirstLong())
                .valueSerializer(new FirstLong())
                .capacity(capacity)
                .segmentCount(OHC_SEGMENTS)
                .hashTableSize(Math.max(1, entries / (OHC_SEGMENTS / 2)))
                .hashMode(HashAlgorithm.MURMUR3)
                .eviction(eviction)
                .throwOOME(true)
                .build();
        return new ByteMap() {
            @Override
            public long read(long key) {
                return orAbsent(cache.get(key));
            }

            @Override
            public void write(long key, byte[] value) {
                cache.put(key, value);
            }

            @Override
            public long size() {
                return cache.size();
            }
        };
    }

    private static ByteMap ehcache(long capacity) {
        Cache<Long, Object> cache = CacheManagerBuilder.newCacheManagerBuilder()
                .build(true)
                .createCache(
                        "bytes",
                        CacheConfigurationBuilder.newCacheConfigurationBuilder(
                                        Long.class,
                                        Object.class,
                                        ResourcePoolsBuilder.newResourcePoolsBuilder()
                                                .offheap(capacity, MemoryUnit.B))
                                .withValueSerializer(new FirstLong()));
        return new ByteMap() {
            @Override
            public long read(long key) {
                return orAbsent(cache.get(key));
            }

            @Override
            public void write(long key, byte[] value) {
                cache.put(key, value);
            }

            @Override
            public long size() {
                return StreamSupport.stream(cache.spliterator(), false).count();
            }
        };
    }

    /** Writes a {@code Long} or an array of bytes, and reads back the first eight bytes as a {@code Long}. */
    private static final class FirstLong implements CacheSerializer<Object>, Serializer<Object> {
        @Override
        public int serializedSize(Object value) {
            return value instanceof byte[] bytes ? bytes.length : Long.BYTES;
        }

        @Override
        public void serialize(Object value, ByteBuffer target) {
            if (value instanceof byte[] bytes) {
                target.put(bytes);
            } else {
                target.putLong((Long) value);
            }
        }

        @Override
        public Object deserialize(ByteBuffer source) {
            return source.getLong();
        }

        @Override
        public ByteBuffer serialize(Object value) {
            return ByteBuffer.wrap((byte[]) value);
        }

        @Override
        public Object read(ByteBuffer source) {
            return source.getLong();
        }

        @Override
        public boolean equals(Object value, ByteBuffer source) {
            return serialize(value).equals(source);
        }
    }
}

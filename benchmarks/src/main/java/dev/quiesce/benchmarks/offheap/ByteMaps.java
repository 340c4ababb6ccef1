package dev.quiesce.benchmarks.offheap;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.OffHeapMap;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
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

/**
 * Maps of 8-byte keys and 256-byte values. A read takes the first eight bytes of a value, and a write replaces it. The
 * peers' serializers read only those bytes too, so that nobody pays for a copy that the caller does not want.
 */
final class ByteMaps {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
    private static final byte[] VALUE = new byte[256];
    private static final long CAPACITY = 1L << 30;

    private ByteMaps() {}

    static Workload ours(ReclamationDomain domain, int keys) {
        return filled(keys, new Ours(domain, new OffHeapMap(domain, CAPACITY)));
    }

    static Workload peer(String name, int keys) {
        return filled(
                keys,
                switch (name) {
                    case "ohc" -> ohc(keys);
                    case "ehcache" -> ehcache();
                    case "ConcurrentHashMap" -> onHeap();
                    default -> throw new IllegalArgumentException("No map of bytes is called " + name);
                });
    }

    private static Workload filled(int keys, Workload map) {
        IntStream.range(0, keys).forEach(map::write);
        return map;
    }

    private static Workload onHeap() {
        Map<Long, byte[]> map = new ConcurrentHashMap<>();
        return new Workload() {
            @Override
            public int read(int key) {
                return (int) (long) LONGS.get(requireNonNull(map.get((long) key)), 0);
            }

            @Override
            public int write(int key) {
                map.put((long) key, VALUE.clone());
                return key;
            }
        };
    }

    /** With no eviction, so that a read does not update a list, and with a table that need not grow. */
    private static Workload ohc(int keys) {
        int segments = 64;
        System.setProperty("org.caffinitas.ohc.allocator", "unsafe");
        OHCache<Object, Object> cache = OHCacheBuilder.newBuilder()
                .keySerializer(new FirstLong())
                .valueSerializer(new FirstLong())
                .capacity(CAPACITY)
                .segmentCount(segments)
                .hashTableSize(2 * keys / segments)
                .hashMode(HashAlgorithm.MURMUR3)
                .eviction(Eviction.NONE)
                .throwOOME(true)
                .build();
        return new Workload() {
            @Override
            public int read(int key) {
                return ((Long) cache.get((long) key)).intValue();
            }

            @Override
            public int write(int key) {
                cache.put((long) key, VALUE);
                return key;
            }
        };
    }

    private static Workload ehcache() {
        Cache<Long, Object> cache = CacheManagerBuilder.newCacheManagerBuilder()
                .build(true)
                .createCache(
                        "bytes",
                        CacheConfigurationBuilder.newCacheConfigurationBuilder(
                                        Long.class,
                                        Object.class,
                                        ResourcePoolsBuilder.newResourcePoolsBuilder()
                                                .offheap(CAPACITY, MemoryUnit.B))
                                .withValueSerializer(new FirstLong()));
        return new Workload() {
            @Override
            public int read(int key) {
                return ((Long) cache.get((long) key)).intValue();
            }

            @Override
            public int write(int key) {
                cache.put((long) key, VALUE);
                return key;
            }
        };
    }

    /** One thread's use of the map, with an array in which it spells each key. */
    private static final class Ours implements Workload {
        private final ReclamationDomain domain;
        private final OffHeapMap map;
        private final byte[] spelled = new byte[Long.BYTES];

        Ours(ReclamationDomain domain, OffHeapMap map) {
            this.domain = domain;
            this.map = map;
        }

        @Override
        public Workload forThisThread() {
            return new Ours(domain, map);
        }

        @Override
        public int read(int key) {
            try (Guard guard = domain.enter()) {
                return (int) requireNonNull(map.get(guard, spell(key))).getLong(0);
            }
        }

        @Override
        public int write(int key) {
            map.put(spell(key), VALUE);
            return key;
        }

        /** The domain's count would be of batches, and would leave out what the map has yet to retire. */
        @Override
        public long garbage(ReclamationDomain ignored) {
            OffHeapMap.Stats stats = map.stats();
            return stats.pendingBytes() * stats.entries() / stats.usedBytes();
        }

        @Override
        public void hold(Guard guard) {
            requireNonNull(map.get(guard, new byte[Long.BYTES]));
        }

        private byte[] spell(int key) {
            LONGS.set(spelled, 0, (long) key);
            return spelled;
        }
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

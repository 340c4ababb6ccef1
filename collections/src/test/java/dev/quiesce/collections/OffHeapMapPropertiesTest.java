package dev.quiesce.collections;

import static dev.quiesce.collections.Bytes.value;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.collections.support.KeyHash;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;

/** Seeded runs of random operations beside a {@link HashMap}. {@code -Dproperties.seeds=1000} runs more. */
class OffHeapMapPropertiesTest {
    private static final int SEEDS = Integer.getInteger("properties.seeds", 6);
    private static final int STEPS = 3000;

    @EachStrategy
    void answersAsAHashMapDoes(Fixture fixture) {
        for (int round = 0; round < SEEDS; round++) {
            long seed = 31L * fixture.strategy.hashCode() + round;
            try {
                new Run(fixture, new SplittableRandom(seed), round % 3 == 0).play();
            } catch (AssertionError | RuntimeException failure) {
                throw new AssertionError("With seed " + seed, failure);
            }
        }
    }

    @Test
    void eachMapHasItsOwnHash() {
        assertNotEquals(new KeyHash().applyAsLong(new byte[8]), new KeyHash().applyAsLong(new byte[8]));
    }

    @Test
    void everyBitOfAKeyAndItsLengthChangeItsHash() {
        KeyHash hash = new KeyHash(new SplittableRandom(1));
        Set<Long> seen = new HashSet<>();
        for (int length = 0; length < 70; length++) {
            assertTrue(seen.add(hash.applyAsLong(new byte[length])));
            for (int bit = 0; bit < 8 * length; bit++) {
                byte[] key = new byte[length];
                key[bit / 8] = (byte) (1 << (bit % 8));
                assertTrue(seen.add(hash.applyAsLong(key)));
            }
        }
    }

    @Test
    void keysThatDefeatFixedHashesSpreadEvenly() {
        assertSpread(Bytes::key);
        assertSpread(number -> Bytes.key((long) number << 50));
        assertSpread(number ->
                ByteBuffer.allocate(16).putLong(number).putLong(number).array());
        assertSpread(
                number -> { // These all have one Arrays.hashCode.
                    ByteBuffer key = ByteBuffer.allocate(28);
                    for (int bit = 0; bit < 14; bit++) {
                        key.putShort((short) (((number >>> bit) & 1) == 0 ? 31 : 256));
                    }
                    return key.array();
                });
    }

    /** Counts by the bits that choose a shard, and the first that choose a slot: 16 keys a bucket on average. */
    private static void assertSpread(IntFunction<byte[]> keys) {
        for (int seed = 0; seed < 20; seed++) {
            KeyHash hasher = new KeyHash(new SplittableRandom(seed));
            int[] buckets = new int[1024];
            for (int number = 0; number < 1 << 14; number++) {
                long hash = hasher.applyAsLong(keys.apply(number));
                assertTrue(++buckets[(int) (((hash & 63) << 4) | (hash >>> 60))] < 64, "seed " + seed);
            }
        }
    }

    /** The map is small enough to fill, so entries are scattered and writes are refused. */
    private static final class Run {
        private final Fixture fixture;
        private final SplittableRandom random;
        private final int capacity;
        private final int keys;
        private final OffHeapMap map;
        private final Map<ByteBuffer, byte[]> model = new HashMap<>();

        Run(Fixture fixture, SplittableRandom random, boolean colliding) {
            this.fixture = fixture;
            this.random = random;
            capacity = random.nextInt(20_000, 1 << random.nextInt(15, 23));
            keys = random.nextInt(1, colliding ? 200 : 2000);
            KeyHash hash = new KeyHash(random);
            map = new OffHeapMap(
                    fixture.domain, capacity, colliding ? key -> hash.applyAsLong(key) & (3L << 62) : hash);
        }

        void play() {
            try (map) {
                for (int step = 0; step < STEPS; step++) {
                    int number = random.nextInt(keys);
                    step(value(number, number % 50 == 49 ? 3000 : number % 40));
                    fixture.quiesce();
                    assertEquals(model.size(), map.size());
                }
                Map<ByteBuffer, byte[]> unseen = new HashMap<>(model);
                map.forEach((key, view) -> assertArrayEquals(unseen.remove(ByteBuffer.wrap(key)), view.toByteArray()));
                assertEquals(0, unseen.size());
                assertEquals(dataBytes(), map.stats().dataBytes());

                map.clear();
                fixture.domain.barrier();
                assertEquals(0, map.stats().usedBytes() + map.stats().pendingBytes());
                map.put(new byte[0], new byte[capacity - capacity / 1000 - 200]); // No byte has been lost.
            }
        }

        private void step(byte[] key) {
            byte[] present = model.get(ByteBuffer.wrap(key));
            byte[] expected = present == null ? new byte[0] : present.clone();
            if (expected.length > 0 && random.nextBoolean()) {
                expected[random.nextInt(expected.length)]++;
            }
            boolean met = Arrays.equals(present, expected);
            byte[] value = value(random.nextLong(), random.nextInt(1 + (capacity >> random.nextInt(2, 16))));
            try {
                switch (random.nextInt(8)) {
                    case 0, 1 -> {
                        map.put(key, value);
                        model.put(ByteBuffer.wrap(key), value);
                    }
                    case 2 -> settle(present == null, map.putIfAbsent(key, value), key, value);
                    case 3 -> settle(met, map.replace(key, expected, value), key, value);
                    case 4 -> settle(present != null, map.remove(key), key, null);
                    case 5 -> settle(met, map.remove(key, expected), key, null);
                    default -> assertEquals(present != null, map.containsKey(key));
                }
            } catch (IllegalStateException full) {
                assertTrue(full.getMessage().contains("full of data"), full.getMessage());
                long needed = dataBytes() + key.length + value.length + 64L * model.size();
                assertTrue(needed > 0.8 * capacity, "Refused at " + needed + " of " + capacity);
            }
            assertArrayEquals(model.get(ByteBuffer.wrap(key)), map.get(key));
            assertNull(map.get(Arrays.copyOf(key, key.length + 41)));
        }

        private void settle(boolean shouldChange, boolean changed, byte[] key, byte[] value) {
            assertEquals(shouldChange, changed);
            if (changed) {
                model.compute(ByteBuffer.wrap(key), (same, old) -> value);
            }
        }

        private long dataBytes() {
            return model.entrySet().stream()
                    .mapToLong(entry -> entry.getKey().capacity() + entry.getValue().length)
                    .sum();
        }
    }
}

package dev.quiesce.collections;

import static dev.quiesce.collections.Bytes.key;
import static dev.quiesce.collections.Bytes.value;
import static dev.quiesce.collections.Fixture.assertRefused;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.collections.support.KeyHash;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a cache keeps, what it drops, and when a write to it may fail. */
@Timeout(120)
class OffHeapMapEvictionTest {
    private static final int MIB = 1 << 20;
    private static final int SEEDS = Integer.getInteger("properties.seeds", 4);

    private static OffHeapMap cache(Fixture fixture, long capacity) {
        return new OffHeapMap(fixture.domain, capacity, true, new KeyHash(new SplittableRandom(capacity)));
    }

    private static void putAll(OffHeapMap map, int from, int to, int length) {
        byte[] value = new byte[length];
        IntStream.range(from, to).forEach(number -> map.put(key(number), value));
    }

    private static long present(OffHeapMap map, int from, int to) {
        return IntStream.range(from, to)
                .filter(number -> map.containsKey(key(number)))
                .count();
    }

    /** Every key has its last value or none, each that left was counted, and no write that could fit is refused. */
    @EachStrategy
    void answersAsAHashMapThatForgets(Fixture fixture) {
        for (int seed = 0; seed < SEEDS; seed++) {
            SplittableRandom random = new SplittableRandom(31L * fixture.strategy.hashCode() + seed);
            int capacity = random.nextInt(2000, 1 << random.nextInt(12, 21));
            int largest = capacity - capacity / 1000 - 200;
            KeyHash hash = new KeyHash(random);
            long mask = seed % 4 == 3 ? 3L << 62 : -1;
            Map<Integer, byte[]> model = new HashMap<>();
            long added = 0;
            try (OffHeapMap map = new OffHeapMap(fixture.domain, capacity, true, key -> hash.applyAsLong(key) & mask)) {
                for (int step = 0; step < 1000; step++) {
                    int number = random.nextInt(300);
                    byte[] found = map.get(key(number));
                    assertArrayEquals(found == null ? null : model.get(number), found, "seed " + seed);
                    if (random.nextBoolean() && map.remove(key(number))) {
                        added--;
                        found = null;
                    }
                    byte[] value = value(step, random.nextInt(1 + (largest >> random.nextInt(12))));
                    assertEquals(found == null, map.putIfAbsent(key(number), value), "seed " + seed);
                    if (found == null) {
                        model.put(number, value);
                        added++;
                    }
                    assertTrue(map.containsKey(key(number)), "seed " + seed);
                }
                OffHeapMap.Stats stats = map.stats();
                assertEquals(added, stats.entries() + stats.evictions());
                assertTrue(stats.evictions() > 0 && stats.reservedBytes() <= capacity, stats.toString());
                map.put(key(0), new byte[largest]); // No byte has been lost.
                map.put(key(0), value(1, largest));
                assertArrayEquals(value(1, largest), map.get(key(0)));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {300, 1000, 60_000})
    void keepsWhatIsReadThroughAScanAndKeepsTheNewest(int length) {
        int fits = 2 * MIB / (length + 32);
        int hot = fits / 4;
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = cache(fixture, 2 * MIB)) {
            putAll(map, 0, hot, length);
            int next = hot;
            for (int round = 0; round < 12; round++) {
                IntStream.range(0, hot).forEach(number -> assertNotNull(map.get(key(number))));
                putAll(map, next, next + fits / 2, length);
                next += fits / 2;
            }
            assertEquals(fits / 8, present(map, next - fits / 8, next));
            assertEquals(0, present(map, hot, next - 2 * fits));

            for (int round = 0; round < 12; round++) { // None of this counts as reading.
                map.forEach((key, view) -> {});
                long unused = present(map, 0, hot);
                putAll(map, next, next + fits / 2, length);
                next += fits / 2;
            }
            assertEquals(0, present(map, 0, hot));
        }
    }

    @Test
    void hitsAtLeastAsOftenAsAnExactLruOfTheWholeCapacity() {
        int fits = 2000;
        Map<Integer, Boolean> lru = new LinkedHashMap<>(16, 0.75f, true);
        SplittableRandom random = new SplittableRandom(1);
        int lead = 0;
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = cache(fixture, fits * 128L)) {
            for (int step = 0; step < 100_000; step++) {
                int number = (int) Math.pow(10 * fits, random.nextDouble());
                if (lru.put(number, true) == null) {
                    lead++;
                }
                if (lru.size() > fits) {
                    lru.remove(lru.keySet().iterator().next());
                }
                if (map.get(key(number)) == null) {
                    map.put(key(number), new byte[100]);
                    lead--;
                }
            }
        }
        assertTrue(lead > -1000, "Behind by " + -lead + " hits, which is more than a point");
    }

    @ParameterizedTest
    @ValueSource(ints = {100, 256, 5000, 300_000})
    void mostOfTheCapacityHoldsDataAfterSizesHaveShifted(int earlierLength) {
        int capacity = 4 * MIB;
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = cache(fixture, capacity)) {
            putAll(map, 0, 2 * capacity / (earlierLength + 32), earlierLength);
            putAll(map, -3 * capacity / 1024, 0, 1024);
            assertTrue(map.stats().dataBytes() > 0.8 * capacity, map.stats().toString());
        }
    }

    @EachStrategy
    void anEntryThatCanNeverFitEvictsNothing(Fixture fixture) {
        try (OffHeapMap map = OffHeapMap.evicting(fixture.domain, 100_000)) {
            putAll(map, 0, 50, 1000);
            assertRefused("larger than the whole cache", () -> map.put(key(0), new byte[100_000]));
            assertFalse(map.tryPut(key(0), new byte[100_000]));
            assertFalse(map.putIfAbsent(key(0), new byte[90_000]));
            assertEquals(50, map.size());
        }
    }

    @Test
    void anEntryThatFitsOnlyWithoutItsPiecesHeadersIsRefusedAtOnce() {
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = cache(fixture, MIB)) {
            putAll(map, 0, 50, 1000);
            assertRefused("larger than the whole cache", () -> map.put(key(0), new byte[MIB - 4 * 64 - 32]));
            assertEquals(50, map.size());
        }
    }

    @Test
    void aStalledReaderKeepsItsViewAndCannotEmptyTheCache() {
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = cache(fixture, MIB)) {
            putAll(map, 0, 2000, 1000);
            map.put(key(-1), value(-1, 1000));
            try (Guard stalled = fixture.domain.lease()) {
                ValueView view = map.get(stalled, key(-1));
                long stored = IntStream.range(2000, 4000)
                        .filter(number -> map.tryPut(key(number), new byte[1000]))
                        .count();
                assertTrue(stored > 50 && stored < 200, "Stored " + stored);
                assertRefused("a stalled reader is", () -> map.put(key(0), new byte[1000]));
                assertTrue(map.stats().dataBytes() > 0.8 * MIB, map.stats().toString());
                assertArrayEquals(value(-1, 1000), view.toByteArray());
            }
            assertTrue(map.tryPut(key(0), new byte[1000]));
        }
    }

    @Test
    void underHazardPointersACacheEvictsPastAStalledReader() {
        try (Fixture fixture = new Fixture("hazptr");
                OffHeapMap map = cache(fixture, 200_000)) {
            putAll(map, 0, 1000, 200);
            map.put(key(-1), value(-1, 200));
            try (Guard stalled = fixture.domain.lease()) {
                ValueView view = map.get(stalled, key(-1));
                putAll(map, 1000, 10_000, 200);
                assertNull(map.get(key(-1)));
                assertArrayEquals(value(-1, 200), view.toByteArray());
            }
        }
    }

    /** A write inside a guard cannot wait for what it evicts, so room must have been made ahead of it. */
    @ParameterizedTest
    @FieldSource("dev.quiesce.collections.Fixture#STRATEGIES")
    void aMissMayBeFilledInsideItsGuard(String strategy) {
        try (Fixture fixture = new Fixture(strategy, DomainOptions.defaults().withBackgroundReclaim(false));
                OffHeapMap map = cache(fixture, MIB)) {
            for (int number = 0; number < 3000; number++) {
                try (Guard guard = fixture.domain.enter()) {
                    assertNull(map.get(guard, key(number)));
                    assertTrue(map.tryPut(key(number), new byte[number < 2900 ? 1000 : 50_000]), "key " + number);
                }
                fixture.quiesce();
            }
        }
    }

    @ParameterizedTest
    @FieldSource("dev.quiesce.collections.Fixture#STRATEGIES")
    void racingWritersOfAllSizesAreNeverRefusedAndLoseNoMemory(String strategy) {
        try (Fixture fixture = new Fixture(strategy, DomainOptions.defaults());
                OffHeapMap map = OffHeapMap.evicting(fixture.domain, MIB)) {
            Fixture.unregister(fixture.domain);
            inParallel(4, seed -> Fixture.asReader(fixture.domain, () -> churn(fixture, map, seed)));
            map.put(key(0), new byte[MIB - 1024]);
            assertEquals(1, map.size());
        }
    }

    /** A value starts with its key, and the rest follows from its length. */
    private static long churn(Fixture fixture, OffHeapMap map, int seed) {
        SplittableRandom random = new SplittableRandom(seed);
        for (int step = 0; step < 3000; step++) {
            int number = random.nextInt(3000);
            byte[] found = map.get(key(number));
            if (found == null) {
                int length = step % 200 == 0 ? random.nextInt(MIB * 3 / 4) : random.nextInt(1 << random.nextInt(13));
                map.put(key(number), stamped(number, Long.BYTES + length));
            } else {
                assertArrayEquals(stamped(number, found.length), found);
            }
            fixture.quiesce();
        }
        return map.size();
    }

    private static byte[] stamped(int number, int length) {
        return ByteBuffer.wrap(value(length, length)).putLong(number).array();
    }

    private static void inParallel(int threads, IntConsumer work) {
        IntStream.range(0, threads)
                .mapToObj(seed -> CompletableFuture.runAsync(() -> work.accept(seed), task -> new Thread(task).start()))
                .toList()
                .forEach(CompletableFuture::join);
    }
}

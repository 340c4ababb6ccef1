package dev.quiesce.collections;

import static dev.quiesce.collections.Fixture.assertRefused;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SkipListMapTest {
    private static final long[] EXTREMES = {
        Long.MIN_VALUE, Long.MIN_VALUE + 1, -1, 0, Long.MAX_VALUE - 1, Long.MAX_VALUE
    };

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch", "checked", "checked-rcu"})
    void agreesWithATreeMap(String strategy) {
        try (Fixture fixture = new Fixture(strategy);
                SkipListMap map = new SkipListMap(fixture.domain, 8 << 10)) {
            TreeMap<Long, Long> model = new TreeMap<>();
            Random random = new Random(1);
            for (int step = 0; step < 4_000; step++) {
                long key = anyOf(random, 100);
                long value = anyOf(random, 2);
                long other = anyOf(random, 2);
                switch (random.nextInt(5)) {
                    case 0 -> {
                        map.put(key, value);
                        model.put(key, value);
                    }
                    case 1 -> assertEquals(model.putIfAbsent(key, value) == null, map.putIfAbsent(key, value));
                    case 2 -> assertEquals(model.replace(key, other, value), map.replace(key, other, value));
                    default -> assertEquals(model.remove(key) != null, map.remove(key));
                }
                assertAgree(model, map, anyOf(random, 100), anyOf(random, 100));
            }
            model.keySet().forEach(key -> assertTrue(map.remove(key)));
            assertAgree(new TreeMap<>(), map, Long.MIN_VALUE, Long.MAX_VALUE);
        }
    }

    private static long anyOf(Random random, int ordinary) {
        return random.nextInt(4) == 0 ? EXTREMES[random.nextInt(EXTREMES.length)] : random.nextInt(ordinary);
    }

    private static void assertAgree(NavigableMap<Long, Long> model, SkipListMap map, long key, long to) {
        assertEquals(model.getOrDefault(key, 42L), map.getOrDefault(key, 42));
        assertEquals(model.containsKey(key), map.containsKey(key));
        assertEquals(keyOf(model.floorEntry(key)), map.floorKey(key));
        assertEquals(keyOf(model.ceilingEntry(key)), map.ceilingKey(key));
        assertEquals(keyOf(model.firstEntry()), map.firstKey());
        assertEquals(keyOf(model.lastEntry()), map.lastKey());
        assertEquals(model.size(), map.size());
        assertEquals(model.isEmpty(), map.isEmpty());
        List<Map.Entry<Long, Long>> scanned = new ArrayList<>();
        map.forEach(key, to, (found, value) -> scanned.add(Map.entry(found, value)));
        assertEquals(
                key > to
                        ? List.of()
                        : List.copyOf(model.subMap(key, true, to, true).entrySet()),
                scanned);
    }

    private static OptionalLong keyOf(Map.Entry<Long, Long> entry) {
        return entry == null ? OptionalLong.empty() : OptionalLong.of(entry.getKey());
    }

    @EachStrategy
    void aScanHoldsNoGuardAndMayChangeTheMapOrStop(Fixture fixture) {
        try (SkipListMap map = new SkipListMap(fixture.domain, 1 << 20)) {
            // The first batch ends at the greatest key there is, and so must not be followed by another.
            LongStream.range(0, 16).forEach(back -> map.put(Long.MAX_VALUE - back, back));
            assertEquals(16, keys(map).size());
            LongStream.range(0, 1_000).forEach(key -> map.put(key, key));

            List<Long> seen = new ArrayList<>();
            assertFalse(map.forEachWhile(0, Long.MAX_VALUE, (key, value) -> {
                assertTrue(map.remove(key));
                fixture.domain.barrier(); // It would throw inside a guard.
                map.forEach(key + 1, key + 1, (next, same) -> seen.add(next));
                return key < 599;
            }));
            assertEquals(LongStream.rangeClosed(1, 600).boxed().toList(), seen);
            assertEquals(416, map.size());
        }
    }

    /** Multiples of three stay. Each other key belongs to one thread, and all threads fight over the negative ones. */
    @EachProductionStrategy
    void threadsLoseNoKeyAndNoBlock(Fixture each) {
        try (Fixture fixture =
                        new Fixture(each.strategy, DomainOptions.defaults().withReclaimThreshold(8));
                SkipListMap map = new SkipListMap(fixture.domain, 1 << 22, key -> 1 + Math.floorMod(key, 4))) {
            List<Long> staying =
                    LongStream.range(0, 40).map(key -> 3 * key).boxed().toList();
            staying.forEach(key -> map.put(key, key));
            Fixture.unregister(fixture.domain);
            long added = IntStream.rangeClosed(1, 4)
                    .mapToObj(id -> CompletableFuture.supplyAsync(
                            () -> Fixture.asReader(fixture.domain, () -> churn(fixture, map, id, staying)),
                            task -> new Thread(task).start()))
                    .toList()
                    .stream()
                    .mapToLong(CompletableFuture::join)
                    .sum();
            Fixture.register(fixture.domain);

            fixture.domain.barrier();
            long retired = fixture.domain.stats().retired();
            assertEquals(staying.size() + added - retired, map.size(), "Each removed node is retired, and once");
            assertEquals(map.size(), keys(map).size());
        }
    }

    private static long churn(Fixture fixture, SkipListMap map, int id, List<Long> staying) {
        Random random = new Random(id);
        long added = 0;
        for (int step = 0; step < 15_000; step++) {
            long own = 6L * random.nextInt(20) + (id <= 2 ? id : id + 1);
            assertTrue(map.putIfAbsent(own, step));
            assertEquals(step, map.getOrDefault(own, -1));
            added += map.putIfAbsent(-1 - random.nextInt(4), 0) ? 2 : 1;
            map.remove(-1 - random.nextInt(4));
            assertTrue(map.remove(own));
            if (step % 16 == 0) {
                assertEquals(
                        staying,
                        keys(map).stream()
                                .filter(key -> key >= 0 && key % 3 == 0)
                                .toList());
            }
            fixture.quiesce();
        }
        return added;
    }

    @Test
    void underHazardPointersAStalledReaderHoldsUpAFewNodes() throws InterruptedException {
        try (Fixture fixture = new Fixture("hazptr", DomainOptions.defaults())) {
            CountDownLatch stalled = new CountDownLatch(1);
            CompletableFuture<Void> resume = new CompletableFuture<>();
            // It asks for the height in the middle of an insertion, with its neighbours protected.
            SkipListMap map = new SkipListMap(fixture.domain, 16 << 10, key -> {
                if (key == 101) {
                    stalled.countDown();
                    resume.join();
                }
                return 1 + (int) (key % 3);
            });
            LongStream.range(0, 100).forEach(key -> map.put(2 * key, 0));
            CompletableFuture<Void> reader =
                    CompletableFuture.runAsync(() -> map.put(101, 1), task -> new Thread(task).start());
            try {
                stalled.await();
                for (long step = 0; step < 50_000; step++) {
                    assertTrue(map.remove(2 * (step % 100)));
                    map.put(2 * (step % 100), step);
                }
                fixture.reclaimHard();
                eventually(
                        "only its hazards are pending",
                        () -> fixture.domain.stats().pending() <= 3);
            } finally {
                resume.complete(null);
            }
            reader.join();
            assertEquals(101, map.size());
            map.close();
        }
    }

    @EachStrategy
    void aFullMapStaysIntactAndAnyRemovalMakesRoom(Fixture fixture) {
        try (SkipListMap map = new SkipListMap(fixture.domain, 32 << 10)) {
            assertRefused("full of data", () -> LongStream.range(0, 10_000).forEach(key -> map.put(key, key)));
            long size = map.size();
            assertTrue(size >= 1_000, size + " entries");
            map.put(0, 7);
            assertFalse(map.putIfAbsent(0, 8));
            for (long key = 0; key < 2 * size; key++) {
                assertTrue(map.remove(key));
                map.put(size + key, key);
            }
            assertEquals(LongStream.range(2 * size, 3 * size).boxed().toList(), keys(map));
        }
    }

    @EachStrategy
    void refusesBadArgumentsAndUseAfterClose(Fixture fixture) {
        assertThrows(NullPointerException.class, () -> new SkipListMap(null, 1024));
        assertThrows(IllegalArgumentException.class, () -> new SkipListMap(fixture.domain, 63));
        SkipListMap map = new SkipListMap(fixture.domain, 64);
        assertThrows(NullPointerException.class, () -> map.forEach(0, 1, null));
        try (Guard own = fixture.domain.enter()) {
            assertRefused("own guard", map::close);
            map.put(1, 1);
        }
        map.close();
        map.close();
        assertRefused("SkipListMap is closed", () -> map.put(1, 1));
        assertRefused("SkipListMap is closed", () -> map.getOrDefault(1, 1));
        assertRefused("SkipListMap is closed", () -> keys(map));
        assertRefused("SkipListMap is closed", map::firstKey);
        assertRefused("SkipListMap is closed", map::size);
    }

    private static List<Long> keys(SkipListMap map) {
        List<Long> keys = new ArrayList<>();
        map.forEach(Long.MIN_VALUE, Long.MAX_VALUE, (key, value) -> keys.add(key));
        return keys;
    }
}

package dev.quiesce.collections;

import static dev.quiesce.collections.Bytes.fill;
import static dev.quiesce.collections.Bytes.key;
import static dev.quiesce.collections.Bytes.value;
import static dev.quiesce.collections.Fixture.assertRefused;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.collections.support.KeyHash;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How much memory the map takes, and how well it uses it. */
@Timeout(120)
class OffHeapMapMemoryTest {
    private static final int MIB = 1 << 20;
    private static final DomainOptions ON_DEMAND =
            Fixture.EAGER.withReclaimThreshold(Integer.MAX_VALUE).withPendingBytesThreshold(Long.MAX_VALUE);

    @Test
    void takesMemoryAsItIsNeeded() {
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = new OffHeapMap(fixture.domain, Long.MAX_VALUE)) {
            assertArrayEquals(new long[] {0, 0, 0, 0, 0, 1L << 40}, countsOf(map));
            for (int round = 0; round < 100; round++) {
                map.put(key(1), new byte[MIB]);
            }
            assertArrayEquals(new long[] {1, MIB + 8, MIB + 32, 0, 4 * MIB, 1L << 40}, countsOf(map));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {100, 109, 1000, 33_000, 140_000, 270_000, 1_100_000})
    void mostOfTheCapacityHoldsKeysAndValues(int length) {
        long capacity = 4 * MIB + 12_345;
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = new OffHeapMap(fixture.domain, capacity)) {
            fill(map, length);
            OffHeapMap.Stats stats = map.stats();
            assertTrue(stats.dataBytes() > 0.78 * capacity && stats.reservedBytes() <= capacity, stats.toString());
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 95, 96, 200, 4096})
    void aTinyMapHoldsWhatFits(int capacity) {
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = new OffHeapMap(fixture.domain, capacity)) {
            assertEquals(Math.max(0, capacity - 64) / 32, fill(map, 4));
        }
    }

    @Test
    void memoryOfSmallValuesServesLargeOnesEvenIfOthersLieBetween() {
        try (Fixture fixture = new Fixture("hazptr", ON_DEMAND);
                OffHeapMap map = new OffHeapMap(fixture.domain, 2 * MIB)) {
            int count = fill(map, 100);
            for (int number = 0; number < count; number += 2) {
                map.remove(key(number));
            }
            byte[] longKey = value(-1, 5000);
            map.put(longKey, value(-2, 900_000));

            assertArrayEquals(value(-2, 900_000), map.get(longKey));
            for (int number = 1; number < count; number += 2) {
                assertArrayEquals(value(number, 100), map.get(key(number)));
            }
            map.clear();
            map.put(key(0), value(0, 2 * MIB - 1024)); // It fits only if every free block has merged.
            assertArrayEquals(value(0, 2 * MIB - 1024), map.get(key(0)));
        }
    }

    @Test
    void reclaimsBeforeItTakesMoreMemory() {
        try (Fixture fixture = new Fixture("rcu", ON_DEMAND);
                OffHeapMap map = new OffHeapMap(fixture.domain, 1L << 30)) {
            byte[] value = new byte[MIB];
            for (int write = 0; write < 200; write++) {
                map.put(key(write % 10), value);
            }
            assertTrue(map.stats().reservedBytes() <= 24 * MIB, map.stats().toString());
        }
    }

    /** A table that shrinks while only its highest tags are left is one cluster, which each search must walk. */
    @Test
    void keysAreVisitedInAnOrderThatLeavesTheRestSpreadOut() {
        KeyHash hash = new KeyHash(new SplittableRandom(1));
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = new OffHeapMap(fixture.domain, MIB, key -> hash.applyAsLong(key) & -64)) {
            IntStream.range(0, 4000).forEach(number -> map.put(key(number), new byte[0]));
            int[] lastQuarterByPlace = new int[4];
            map.forEach((key, view) -> {
                map.remove(key);
                lastQuarterByPlace[(int) (hash.applyAsLong(key) >>> 62)] += map.size() < 1000 ? 1 : 0;
            });
            assertTrue(
                    Arrays.stream(lastQuarterByPlace).allMatch(keys -> keys > 180),
                    Arrays.toString(lastQuarterByPlace));
        }
    }

    @EachStrategy
    void closeGivesTheMemoryBackOnceTheReadersHaveLeft(Fixture fixture) throws ReflectiveOperationException {
        OffHeapMap map = new OffHeapMap(fixture.domain, MIB);
        map.put(key(1), key(1));
        WeakReference<ByteBuffer> memory;
        ByteBuffer duplicate;
        try (Guard guard = fixture.domain.enter()) {
            memory = new WeakReference<>(bufferOf(map.get(guard, key(1))));
            duplicate = memory.get().duplicate();
            map.close();
            fixture.reclaimHard();
            duplicate.get(0);
        }
        fixture.domain.barrier();

        if (Runtime.version().feature() >= 22) {
            assertRefused("closed", () -> duplicate.get(0));
        }
        eventually("the closed map lets go of its buffer", () -> {
            System.gc();
            return memory.get() == null;
        });
        assertRefused("closed", map::size); // The map has been reachable throughout.
    }

    @Test
    void theIndexTakesAtMost32BytesAnEntryAsItGrowsAndShrinks() {
        try (Fixture fixture = new Fixture("hazptr");
                OffHeapMap map = new OffHeapMap(fixture.domain, 64 * MIB)) {
            long before = heapInUse();
            for (int number = 0; number < 400_000; number++) {
                map.put(key(number), new byte[0]);
            }
            assertTrue(heapInUse() - before < 32 * 400_000);
            for (int number = 100_000; number < 400_000; number++) {
                map.remove(key(number));
            }
            assertTrue(heapInUse() - before < 32 * 100_000);
        }
    }

    /** Takes 3 GiB, which before JDK 22 needs a heap or a direct-memory limit of that size. */
    @Test
    @EnabledIfSystemProperty(named = "offheap.large", matches = "true")
    void tenMillionEntriesTakeNoMoreHeapEachThanOneMillion() {
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = new OffHeapMap(fixture.domain, 4L << 30)) {
            long before = heapInUse();
            for (int number = 1; number <= 10_000_000; number++) {
                map.put(key(number), value(number, 256));
                if (number % 1_000_000 == 0) {
                    double each = (double) (heapInUse() - before) / number;
                    System.out.printf("%,d entries: %.1f bytes of heap each%n", number, each);
                    assertTrue(each <= 32);
                }
            }
            assertTrue(map.stats().usedBytes() > Integer.MAX_VALUE);
            for (int number = 1; number <= 10_000_000; number += 7) {
                assertArrayEquals(value(number, 256), map.get(key(number)));
            }
        }
    }

    private static long heapInUse() {
        // The serial collector compacts fully only at every fourth collection.
        for (int collections = 0; collections < 4; collections++) {
            System.gc();
        }
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    private static ByteBuffer bufferOf(ValueView view) throws ReflectiveOperationException {
        Field field = ValueView.class.getDeclaredField("bytes");
        field.setAccessible(true);
        return (ByteBuffer) field.get(view);
    }

    static long[] countsOf(OffHeapMap map) {
        OffHeapMap.Stats stats = map.stats();
        return new long[] {
            stats.entries(),
            stats.dataBytes(),
            stats.usedBytes(),
            stats.pendingBytes(),
            stats.reservedBytes(),
            stats.capacityBytes()
        };
    }
}

package dev.quiesce.collections;

import static dev.quiesce.collections.Bytes.fill;
import static dev.quiesce.collections.Bytes.key;
import static dev.quiesce.collections.Bytes.value;
import static dev.quiesce.collections.Fixture.assertRefused;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How much memory the map takes, how well it uses it, and what it does when there is none. */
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

    @EachStrategy
    void aMapFullOfDataSaysSoAndStaysAsItWas(Fixture fixture) {
        try (OffHeapMap map = new OffHeapMap(fixture.domain, 100_000)) {
            fill(map, 1000);
            long[] before = countsOf(map);

            assertRefused("full of data", () -> map.put(key(0), new byte[2000]));
            assertRefused("full of data", () -> map.put(key(-1), new byte[MIB]));
            assertFalse(map.putIfAbsent(key(0), new byte[2000]));
            assertFalse(map.replace(key(0), key(0), new byte[2000]));
            assertArrayEquals(before, countsOf(map));
            assertArrayEquals(value(0, 1000), map.get(key(0)));

            map.remove(key(0));
            fixture.quiesce();
            map.put(key(-1), new byte[1000]);
        }
    }

    @Test
    void piecesTooSmallForAnEntryCountAsData() {
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = new OffHeapMap(fixture.domain, 4096)) {
            for (int number = fill(map, 4) - 1; number >= 0; number -= 2) {
                map.remove(key(number));
            }
            assertRefused("full of data", () -> map.put(key(-1), new byte[1900]));
        }
    }

    @Test
    void aStalledReaderIsNamedAndAnInterruptEndsTheWait() {
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = new OffHeapMap(fixture.domain, 100_000)) {
            try (Guard stalled = fixture.domain.lease()) {
                map.put(key(0), value(0, 40_000));
                map.put(key(0), value(1, 40_000));
                assertRefused("stalled reader", () -> map.put(key(0), value(2, 40_000)));

                Thread.currentThread().interrupt();
                assertRefused("an interrupt ended the wait", () -> map.put(key(0), value(2, 40_000)));
                assertTrue(Thread.interrupted());
                assertArrayEquals(value(1, 40_000), map.get(key(0)));
                assertEquals(40_032, map.stats().pendingBytes());
                assertEquals(40_032, fixture.domain.stats().pendingBytes());
            }
            map.put(key(0), value(2, 40_000));
        }
    }

    @Test
    void aWriteWaitsForAReaderThatIsAboutToLeave() throws Exception {
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = new OffHeapMap(fixture.domain, 100_000)) {
            FutureTask<Void> write = new FutureTask<>(() -> map.put(key(1), new byte[60_000]), null);
            Thread writer = new Thread(write);
            try (Guard brief = fixture.domain.lease()) {
                map.put(key(0), new byte[60_000]);
                map.remove(key(0));
                writer.start();
                eventually("the writer waits", () -> writer.getState() == Thread.State.TIMED_WAITING);
            }
            write.get();
            assertTrue(map.containsKey(key(1)));
        }
    }

    @Test
    void underHazardPointersWritesGoOnPastAStalledReader() {
        try (Fixture fixture = new Fixture("hazptr");
                OffHeapMap map = new OffHeapMap(fixture.domain, MIB);
                Guard stalled = fixture.domain.lease()) {
            map.put(key(0), value(-1, 200));
            ValueView view = map.get(stalled, key(0));
            for (int write = 0; write < 30_000; write++) {
                map.put(key(write % 2 == 0 ? 0 : write % 4000), value(write, 100 + write % 200));
            }
            assertRefused("full of data", () -> map.put(key(0), new byte[MIB])); // It has freed all that it could.
            assertTrue(map.stats().pendingBytes() < 5000, map.stats().toString());
            assertArrayEquals(value(-1, 200), view.toByteArray());
        }
    }

    @Test
    void underHazardPointersAStalledReaderHoldsUpLittleOfAnAmpleMap() {
        try (Fixture fixture = new Fixture("hazptr");
                OffHeapMap map = new OffHeapMap(fixture.domain, 1L << 30);
                Guard stalled = fixture.domain.lease()) {
            map.put(key(0), value(-1, 200));
            ValueView view = map.get(stalled, key(0));
            byte[] value = new byte[1000];
            for (int write = 0; write < 20_000; write++) {
                map.put(key(0), value);
            }
            assertEquals(4 * MIB, map.stats().reservedBytes());
            assertTrue(map.stats().pendingBytes() < 300_000, map.stats().toString());
            assertArrayEquals(value(-1, 200), view.toByteArray());
        }
    }

    /** A writer under QSBR could not wait for garbage that was retired only when it ran short. */
    @Test
    void underQsbrOneQuiescentStateFreesAllThatWasRemoved() {
        try (Fixture fixture = new Fixture("qsbr");
                OffHeapMap map = new OffHeapMap(fixture.domain, 8 * MIB)) {
            map.put(key(0), new byte[1000]);
            map.remove(key(0));
            fixture.quiesce();
            map.put(key(0), new byte[8 * MIB - 1500]);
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

    private static long[] countsOf(OffHeapMap map) {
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

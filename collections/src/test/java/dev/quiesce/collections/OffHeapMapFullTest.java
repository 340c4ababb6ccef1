package dev.quiesce.collections;

import static dev.quiesce.collections.Bytes.fill;
import static dev.quiesce.collections.Bytes.key;
import static dev.quiesce.collections.Bytes.value;
import static dev.quiesce.collections.Fixture.assertRefused;
import static dev.quiesce.collections.OffHeapMapMemoryTest.countsOf;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a map that does not evict does when it has no room. */
@Timeout(120)
class OffHeapMapFullTest {
    private static final int MIB = 1 << 20;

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

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "outside"})
    void aWriteThatItsOwnGuardHoldsUpSaysSo(String strategy) {
        try (Fixture fixture = new Fixture(strategy);
                OffHeapMap map = new OffHeapMap(fixture.domain, 100_000)) {
            try (Guard own = fixture.domain.enter()) {
                map.put(key(0), value(0, 40_000));
                map.put(key(0), value(1, 40_000));
                Thread.currentThread().interrupt(); // Only to spare the test the wait.
                assertRefused("inside its own guard", () -> map.put(key(0), value(2, 40_000)));
                assertTrue(Thread.interrupted());
            }
            map.put(key(0), value(2, 40_000));
        }
    }

    @EachStrategy
    void tryPutSaysThatAMapIsFullAndLeavesItAsItWas(Fixture fixture) {
        try (OffHeapMap map = new OffHeapMap(fixture.domain, 100_000)) {
            fill(map, 1000);
            assertFalse(map.tryPut(key(0), new byte[2000]));
            assertFalse(map.tryPut(ByteBuffer.wrap(key(-1)), ByteBuffer.allocate(MIB)));
            assertArrayEquals(value(0, 1000), map.get(key(0)));
            assertEquals(0, map.stats().evictions());

            map.remove(key(0));
            fixture.quiesce();
            assertTrue(map.tryPut(ByteBuffer.wrap(key(-1)), ByteBuffer.wrap(value(-1, 1000))));
            assertArrayEquals(value(-1, 1000), map.get(key(-1)));
        }
    }

    /** Neither writer reports a quiescent state, so each would wait for itself and the other if it stayed online. */
    @Test
    void underQsbrWritersWaitOffline() {
        try (Fixture fixture = new Fixture("qsbr");
                OffHeapMap map = new OffHeapMap(fixture.domain, MIB)) {
            Runnable writes =
                    () -> IntStream.range(0, 200).forEach(write -> map.put(key(write % 8), new byte[64 << 10]));
            CompletableFuture<Object> other = CompletableFuture.supplyAsync(
                    () -> Fixture.asReader(fixture.domain, () -> {
                        writes.run();
                        return "done";
                    }),
                    task -> new Thread(task).start());
            writes.run();
            Fixture.unregister(fixture.domain);
            other.join();
            assertEquals(8, map.size());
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
}

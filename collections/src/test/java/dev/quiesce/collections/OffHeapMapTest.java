package dev.quiesce.collections;

import static dev.quiesce.collections.Bytes.key;
import static dev.quiesce.collections.Bytes.value;
import static dev.quiesce.collections.Fixture.assertRefused;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Worker;
import java.nio.BufferOverflowException;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Views, arguments and closing. {@link OffHeapMapPropertiesTest} has what each operation answers. */
class OffHeapMapTest {
    private static final int MIB = 1 << 20;

    @EachStrategy
    void everyViewOfAGuardStaysConstantAndLeavesItsSlotsAlone(Fixture fixture) {
        try (OffHeapMap map = new OffHeapMap(fixture.domain, 4 * MIB);
                Guard guard = fixture.domain.enter()) {
            long[] disposed = {0};
            guard.protectHandle(0, () -> 7);
            fixture.domain.retireHandle(7, handle -> disposed[0] = handle);
            List<ValueView> views = new ArrayList<>();
            for (int version = 0; version < 300; version++) {
                map.put(key(version % 7), value(version, 1000));
                views.add(map.get(guard, key(version % 7)));
                fixture.reclaimHard();
            }
            assertEquals(0, disposed[0]);

            for (int slot = 0; slot < 4; slot++) {
                guard.protectHandle(slot, () -> 0);
                guard.protect(slot, new AtomicReference<>("other"));
            }
            map.clear();
            for (int other = 0; other < 300; other++) {
                fixture.reclaimHard();
                map.put(key(other), value(-1, 1000));
            }
            for (int version = 0; version < views.size(); version++) {
                assertArrayEquals(value(version, 1000), views.get(version).toByteArray());
            }
        }
    }

    @EachStrategy
    void aViewThrowsOnAnotherThreadAndOnceItsGuardIsClosed(Fixture fixture) {
        try (OffHeapMap map = new OffHeapMap(fixture.domain, MIB);
                Worker other = new Worker("other")) {
            map.put(key(1), key(42));
            ValueView view;
            try (Guard guard = fixture.domain.enter()) {
                view = map.get(guard, key(1));
                other.run(() -> assertRefused("thread", () -> view.getLong(0)));
            }
            byte[] target = {1, 2, 3, 4, 5, 6, 7, 8};
            try (Guard later = fixture.domain.enter()) {
                List.<Executable>of(
                                view::length,
                                view::toByteArray,
                                () -> view.getByte(0),
                                () -> view.getShort(0),
                                () -> view.getInt(0),
                                () -> view.getLong(0),
                                () -> view.copyTo(target),
                                () -> view.copyTo(ByteBuffer.wrap(target)))
                        .forEach(use -> assertRefused("closed", use));
                assertEquals(42, map.get(later, key(1)).getLong(0));
            }
            assertArrayEquals(new byte[] {1, 2, 3, 4, 5, 6, 7, 8}, target);

            try (Guard lease = fixture.domain.lease()) {
                ValueView shared = map.get(lease, key(1));
                other.run(() -> assertEquals(42, shared.getLong(0)));
            }
        }
    }

    /** The longer value is scattered over two chunks. */
    @ParameterizedTest
    @ValueSource(ints = {8, 100, 300_000})
    void aViewReadsAsAByteBufferDoesAndNothingBeyondItsValue(int length) {
        try (Fixture fixture = new Fixture("hazptr");
                OffHeapMap map = new OffHeapMap(fixture.domain, MIB);
                Guard guard = fixture.domain.enter()) {
            ByteBuffer expected = ByteBuffer.wrap(value(1, length));
            map.put(new byte[3], expected.array());
            ValueView view = map.get(guard, new byte[3]);

            for (int at = 0; at <= length - Long.BYTES; at++) {
                assertEquals(expected.get(at), view.getByte(at));
                assertEquals(expected.getShort(at), view.getShort(at));
                assertEquals(expected.getInt(at), view.getInt(at));
                assertEquals(expected.getLong(at), view.getLong(at));
            }
            assertEquals(expected.getChar(1), view.getChar(1));
            assertEquals(expected.getFloat(1), view.getFloat(1));
            assertEquals(expected.getDouble(0), view.getDouble(0));
            byte[] part = new byte[length];
            view.copyTo(3, part, 1, length - 3);
            assertTrue(Arrays.equals(expected.array(), 3, length, part, 1, length - 2));
            ByteBuffer direct = ByteBuffer.allocateDirect(length + 2).position(2);
            view.copyTo(direct);
            assertEquals(expected, direct.flip().position(2));

            List.<Executable>of(
                            () -> view.getByte(-1),
                            () -> view.getByte(length),
                            () -> view.getLong(length - 7),
                            () -> view.getInt(Integer.MAX_VALUE),
                            () -> view.copyTo(1, part, 0, length),
                            () -> view.copyTo(0, part, 0, -1),
                            () -> view.copyTo(new byte[length - 1]))
                    .forEach(use -> assertThrows(IndexOutOfBoundsException.class, use));
            assertThrows(BufferOverflowException.class, () -> view.copyTo(ByteBuffer.allocate(length - 1)));
            assertThrows(ReadOnlyBufferException.class, () -> view.copyTo(expected.asReadOnlyBuffer()));
        }
    }

    @Test
    void aBufferStandsForItsRemainingBytesAndIsLeftAsItWas() {
        try (Fixture fixture = new Fixture("rcu");
                OffHeapMap map = new OffHeapMap(fixture.domain, MIB);
                Guard guard = fixture.domain.enter()) {
            ByteBuffer key = ByteBuffer.wrap(new byte[] {9, 1, 2, 9}, 1, 2).asReadOnlyBuffer();
            ByteBuffer value =
                    ByteBuffer.allocateDirect(20).putLong(4, 42).position(4).limit(12);
            map.put(key, value);

            assertArrayEquals(key(42), map.get(new byte[] {1, 2}));
            assertEquals(42, map.get(guard, key).getLong(0));
            assertTrue(map.remove(key));
            assertEquals(List.of(1, 4, 0L), List.of(key.position(), value.position(), map.size()));
        }
    }

    @Test
    void takesKeysAndValuesUpToItsLimitsAndRefusesLongerOnes() {
        try (Fixture fixture = new Fixture("hazptr");
                OffHeapMap map = new OffHeapMap(fixture.domain, 65 * MIB)) {
            byte[] key = value(1, OffHeapMap.MAX_KEY_BYTES);
            byte[] value = value(2, OffHeapMap.MAX_VALUE_BYTES);
            map.put(key, value);
            map.put(new byte[0], new byte[0]);

            assertThrows(IllegalArgumentException.class, () -> map.put(new byte[key.length + 1], key));
            assertThrows(IllegalArgumentException.class, () -> map.put(key, new byte[value.length + 1]));
            assertNull(map.get(new byte[key.length + 1]));
            assertArrayEquals(value, map.get(key));
            assertArrayEquals(new byte[0], map.get(new byte[0]));
        }
    }

    @EachStrategy
    void refusesBadArguments(Fixture fixture) {
        assertThrows(IllegalArgumentException.class, () -> new OffHeapMap(fixture.domain, 0));
        assertThrows(NullPointerException.class, () -> new OffHeapMap(null, MIB));
        try (OffHeapMap map = new OffHeapMap(fixture.domain, MIB);
                ReclamationDomain other = ReclamationDomain.create("rcu");
                Guard foreign = other.enter()) {
            byte[] key = key(1);
            map.put(key, key);
            assertThrows(IllegalArgumentException.class, () -> map.get(foreign, key));
            List.<Executable>of(
                            () -> map.put(null, key),
                            () -> map.put(key, null),
                            () -> map.get(null),
                            () -> map.get(null, key),
                            () -> map.replace(key, null, key),
                            () -> map.remove(key, null),
                            () -> map.forEach(null))
                    .forEach(call -> assertThrows(NullPointerException.class, call));
            assertArrayEquals(key, map.get(key));
        }
    }

    @EachStrategy
    void forEachMeetsEachLastingKeyOnceWhileItsActionRebuildsTheIndex(Fixture fixture) {
        try (OffHeapMap map = new OffHeapMap(fixture.domain, 4 * MIB)) {
            for (long number = 0; number < 300; number++) {
                map.put(key(number), key(number));
            }
            Set<Long> seen = new HashSet<>();
            map.forEach((key, view) -> {
                long number = ByteBuffer.wrap(key).getLong();
                assertTrue(seen.add(number));
                if (number < 300) {
                    map.remove(key);
                    for (long more = 1; more <= 10; more++) {
                        map.put(key(1000 * more + number), key(1000 * more + number));
                    }
                    map.put(key, key);
                }
                assertEquals(number, view.getLong(0));
            });
            assertEquals(300, seen.stream().filter(number -> number < 300).count());
        }
    }

    @EachStrategy
    void closeRefusesUseAndLeavesViewsValid(Fixture fixture) {
        OffHeapMap map = new OffHeapMap(fixture.domain, MIB);
        byte[] key = key(1);
        map.put(key, key(42));
        try (Guard guard = fixture.domain.enter()) {
            ValueView view = map.get(guard, key);
            map.close();
            map.close();
            fixture.reclaimHard();

            assertEquals(42, view.getLong(0));
            assertRefused("closed", () -> map.get(guard, key));
        }
        List<Executable> uses = List.of(
                () -> map.get(key),
                () -> map.put(key, key),
                () -> map.put(key, new byte[2 * MIB]),
                () -> map.putIfAbsent(key, key),
                () -> map.remove(key),
                () -> map.forEach((any, view) -> {}),
                map::clear,
                map::size,
                map::stats);
        uses.forEach(use -> assertRefused("closed", use));
        fixture.domain.barrier();
        uses.forEach(use -> assertRefused("closed", use));
    }

    @EachStrategy
    void aClosedDomainRefusesWritesAndTheMapStillCloses(Fixture fixture) {
        OffHeapMap map = new OffHeapMap(fixture.domain, MIB);
        map.put(key(1), key(1));
        fixture.domain.close();

        assertRefused("closed", () -> map.put(key(1), key(2)));
        assertRefused("closed", () -> map.remove(key(1)));
        assertRefused("closed", () -> map.get(key(1)));
        map.close();
    }

    @Test
    void writersNeedNoRegistration() {
        try (Fixture fixture = new Fixture("qsbr");
                OffHeapMap map = new OffHeapMap(fixture.domain, MIB);
                Worker unregistered = new Worker("writer")) {
            unregistered.run(() -> {
                map.put(key(1), key(1));
                assertTrue(map.replace(key(1), key(1), key(2)));
                assertTrue(map.remove(key(1)));
            });
            assertFalse(map.containsKey(key(1)));
        }
    }
}

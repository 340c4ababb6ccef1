package dev.quiesce.gc;

import static dev.quiesce.gc.Nodes.SMALL;
import static dev.quiesce.gc.Nodes.WIDE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import dev.quiesce.gc.support.world.RememberedSet;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class AllocationTest {
    private static final Initializer NEVER = (memory, object) -> fail("the initializer ran without an object");

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 24, 1000, 2040, 2041, 50_000})
    void reusedMemoryIsZeroedEvenAfterAllocationsThatWereNot(int size) {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext()) {
            byte[] ones = new byte[size];
            Arrays.fill(ones, (byte) -1);
            byte[] read = new byte[size];
            for (int round = 0; round < 3000; round++) {
                long object = round % 3 == 0
                        ? context.allocate(size, Initializer.NONE)
                        : context.allocateNonZero(size, Initializer.NONE);
                assertEquals(size, context.memory().sizeOf(object));
                if (round % 3 == 0) {
                    context.memory().getBytes(object, 0, read, 0, size);
                    assertArrayEquals(new byte[size], read);
                }
                context.memory().putBytes(object, 0, ones, 0, size);
            }
            assertTrue(heap.stats().nurseryCollections() > 0);
        }
    }

    @Test
    void dataOfEveryWidthSurvivesAMove() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.tryCreate(context, 1, 0, 32))) {
            Memory memory = context.memory();
            long before = root.get();
            memory.putByte(before, 8, (byte) -2);
            memory.putShort(before, 9, (short) -3);
            memory.putIntVolatile(before, 12, -4);
            memory.putLong(before, 17, -5);
            memory.putLongVolatile(before, 32, -6);
            context.collect();

            long after = root.get();
            assertNotEquals(before, after);
            assertEquals(-2, memory.getByte(after, 8));
            assertEquals(-3, memory.getShort(after, 9));
            assertEquals(-4, memory.getIntVolatile(after, 12));
            assertEquals(-5, memory.getLong(after, 17));
            assertEquals(-6, memory.getLongVolatile(after, 32));
        }
    }

    @Test
    void aHandleReadsThroughItsRoot() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context);
                StackRoot other = new StackRoot(context, WIDE.create(context, 7, 0))) {
            Handle handle = root;
            assertTrue(handle.isNull());
            assertFalse(handle.sameReferent(other));
            root.set(other.get());
            context.collect();
            assertTrue(handle.sameReferent(other));
            assertEquals(7, Nodes.id(context, handle.get()));
        }
    }

    @ParameterizedTest
    @EnumSource
    void anAtomicStoreHasTheBarrier(Nodes nodes) {
        try (Heap heap = Heap.create(nodes, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, nodes.create(context, 1, 2))) {
            context.collect();
            long young = nodes.create(context, 2, 0);
            Barriers.storeAtomic(context, root.get(), nodes.slotOf(context.memory(), root.get(), 1), young);
            Nodes.fillNursery(heap, context);
            assertEquals(2, Nodes.id(context, nodes.get(context, root.get(), 1)));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void noCollectFillsBothSpacesWithoutMovingAnything(boolean checking) {
        try (Heap heap = Heap.create(WIDE, SMALL.withChecking(checking));
                Context context = heap.newContext()) {
            long bare = context.allocateNoCollect(8, (memory, object) -> memory.putInt(object, 0, 9));
            int count = 0;
            while (context.allocateNonZeroNoCollect(1016, Initializer.NONE) != Heap.NULL) {
                count++;
            }
            assertEquals(1023, count);
            assertEquals(Heap.NULL, context.allocateNoCollect(1016, NEVER));
            assertEquals(9, Nodes.id(context, bare));
            assertEquals(0, heap.stats().pauses());
            assertNotEquals(Heap.NULL, context.allocate(1016, Initializer.NONE));
        }
    }

    @ParameterizedTest
    @EnumSource
    void exhaustionInTheMiddleOfAnEvacuationLosesNothing(Nodes nodes) {
        try (Heap heap = Heap.create(nodes, SMALL.withCapacity(128 << 10));
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context)) {
            for (int round = 0; round < 3; round++) {
                int length = 0;
                while (nodes.push(context, root, length)) {
                    length++;
                }
                long used = heap.stats().oldUsedBytes();
                assertTrue(length >= (112 << 10) / 24, "gave up early, at " + length);
                assertEquals(Heap.NULL, context.allocate(64, NEVER));
                assertEquals(Heap.NULL, context.allocateNonZero(30_000, NEVER));
                assertEquals(used, heap.stats().oldUsedBytes(), "a failed evacuation kept memory");
                nodes.assertList(context, root.get(), length);
                assertEquals(length, context.verify());
                root.set(Heap.NULL);
            }
        }
    }

    @Test
    void aSurvivorThatFitsNoHoleStopsNeitherAllocationNorDisposal() {
        try (Heap heap = Heap.create(WIDE, SMALL.withCapacity(128 << 10).withNurseryCapacity(64 << 10));
                Context context = heap.newContext();
                StackRoot table = new StackRoot(context, WIDE.create(context, 0, 32))) {
            for (int index = 0; index < 32; index++) {
                long filler = WIDE.tryCreate(context, index, 0, 2000);
                WIDE.set(context, table.get(), index, filler);
                context.collect();
            }
            for (int index = 0; index < 32; index += 2) {
                WIDE.set(context, table.get(), index, Heap.NULL);
            }
            long stuck = WIDE.tryCreate(context, 99, 0, 6000);
            WIDE.set(context, table.get(), 0, stuck);
            AtomicLong disposals = new AtomicLong();
            context.attach(WIDE.create(context, 1, 0), disposals, AtomicLong::incrementAndGet);
            context.collect();
            assertEquals(1, disposals.get());

            HeapStats before = heap.stats();
            for (int id = 0; id < 20_000; id++) {
                WIDE.create(context, id, 0);
            }
            assertEquals(99, Nodes.id(context, WIDE.get(context, table.get(), 0)));
            assertEquals(18, context.verify());
            assertTrue(heap.stats().fullCollections() - before.fullCollections() < 20, heap.stats()::toString);
        }
    }

    @Test
    void aDeadOldObjectDoesNotKeepYoungOnesThroughAFullCollection() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 1))) {
            context.collect();
            long young = WIDE.create(context, 2, 0);
            WIDE.set(context, root.get(), 0, young);
            root.set(Heap.NULL);
            context.collect();
            assertEquals(0, heap.stats().oldUsedBytes());
        }
    }

    @Test
    void freedNeighboursMergeIntoRoomForTheLargestObject() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context)) {
            for (int id = 0; id < 30_000; id++) {
                assertTrue(WIDE.push(context, root, id));
            }
            root.set(Heap.NULL);
            long largest = (1 << 20) - (16 << 10) - 8;
            assertNotEquals(Heap.NULL, context.allocate(largest, Initializer.NONE));
            assertEquals(Heap.NULL, context.allocate(largest + 1, NEVER));
        }
    }

    @Test
    void largeGarbageIsCollectedIncrementally() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext()) {
            for (int round = 0; round < 1000; round++) {
                assertNotEquals(Heap.NULL, context.allocate(20_000, Initializer.NONE));
            }
            assertEquals(0, heap.stats().fullCollections());
            assertEquals(1000 * 20_008, heap.stats().allocatedBytes());
        }
    }

    @Test
    void aListOfAMillionNodesIsTracedWithoutRecursion() {
        try (Heap heap = Heap.create(WIDE);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context)) {
            for (int id = 0; id < 1_000_000; id++) {
                assertTrue(WIDE.push(context, root, id));
            }
            assertTrue(heap.stats().slices() > 0);
            context.collect();
            assertEquals(24_000_000, heap.stats().oldUsedBytes());
            assertEquals(1_000_000, context.verify());
            WIDE.assertList(context, root.get(), 1_000_000);
        }
    }

    @Test
    void theSlotsVisitedInAPauseDoNotGrowWithTheLiveHeap() {
        long small = mostSlotsVisitedInAPause(20_000);
        long large = mostSlotsVisitedInAPause(200_000);
        assertTrue(small > 0 && large <= 2 * small && large < 5000, small + " then " + large);
    }

    /** Keeps replacing the elements of one huge array. */
    private static long mostSlotsVisitedInAPause(int live) {
        AtomicLong visited = new AtomicLong();
        AtomicLong most = new AtomicLong();
        HeapOptions options = SMALL.withCapacity(100L * live)
                .withPauseListener(nanos -> most.accumulateAndGet(visited.getAndSet(0), Math::max));
        try (Heap heap = Heap.create(memory -> WIDE.newScanner(memory, object -> visited.incrementAndGet()), options);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 0, live))) {
            for (int step = 0; step < 5 * live; step++) {
                long node = WIDE.create(context, step, 1);
                WIDE.set(context, root.get(), step % live, node);
            }
            assertTrue(heap.stats().oldCycles() >= 3);
        }
        return most.get();
    }

    @ParameterizedTest
    @EnumSource(names = {"WIDE", "COMPRESSED"})
    void fillingAHugeArrayWithoutASafepointCostsNoFullCollection(Nodes nodes) {
        int length = 2 * RememberedSet.MOST;
        try (Heap heap = Heap.create(nodes);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, nodes.create(context, 0, length))) {
            long young = nodes.create(context, 5, 0);
            for (int index = 0; index < length; index++) {
                nodes.set(context, root.get(), index, young);
            }
            assertEquals(2, context.verify());
            context.safepoint();
            assertEquals(1, heap.stats().nurseryCollections());
            assertEquals(0, heap.stats().fullCollections());
            assertEquals(2, context.verify());
        }
    }

    @Test
    void storesIntoMoreObjectsThanCanBeRememberedAreFoundByACompaction() {
        int length = 2 * RememberedSet.MOST;
        try (Heap heap = Heap.create(WIDE);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 0, length))) {
            for (int index = 0; index < length; index++) {
                long holder = WIDE.create(context, index, 1);
                WIDE.set(context, root.get(), index, holder);
            }
            context.collect();
            long young = WIDE.create(context, -5, 0);
            for (int index = 0; index < length; index++) {
                WIDE.set(context, WIDE.get(context, root.get(), index), 0, young);
            }
            context.safepoint();
            assertEquals(1, heap.compactions());
            assertEquals(length + 2, context.verify());
        }
    }

    @Test
    void aFullRememberedSetBringsTheEvacuationForward() {
        try (Heap heap = Heap.create(WIDE);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 0, 2 * RememberedSet.LIMIT))) {
            long young = WIDE.create(context, 5, 0);
            for (int index = 0; index < 2 * RememberedSet.LIMIT; index++) {
                WIDE.set(context, root.get(), index, young);
            }
            assertEquals(0, heap.stats().pauses());
            WIDE.create(context, 6, 0);
            assertEquals(1, heap.stats().nurseryCollections());
            assertEquals(2, context.verify());
        }
    }
}

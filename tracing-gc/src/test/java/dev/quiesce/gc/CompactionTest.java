package dev.quiesce.gc;

import static dev.quiesce.gc.Nodes.COMPRESSED;
import static dev.quiesce.gc.Nodes.SMALL;
import static dev.quiesce.gc.Nodes.TAGGED;
import static dev.quiesce.gc.Nodes.WIDE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.memory.WorkList;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CompactionTest {
    /** Fills the heap with nodes of 32 bytes, and then keeps one in {@code step}. Returns how many are left. */
    private static int fillAndThin(Context context, StackRoot list, int step) {
        int length = 0;
        for (long node = WIDE.tryCreate(context, 0, 1, 8); node != Heap.NULL; node = WIDE.tryCreate(context, 0, 1, 8)) {
            WIDE.set(context, node, 0, list.get());
            list.set(node);
            length++;
        }
        int kept = (length + step - 1) / step;
        long node = list.get();
        for (int id = kept - 1; id >= 0; id--) {
            long next = node;
            for (int skipped = 0; skipped < step && next != Heap.NULL; skipped++) {
                next = WIDE.get(context, next, 0);
            }
            context.memory().putInt(node, 0, id);
            WIDE.set(context, node, 0, next);
            node = next;
        }
        return kept;
    }

    @Test
    void aLargeObjectFitsAmongScatteredSurvivors() {
        try (Heap heap = Heap.create(WIDE, HeapOptions.defaults().withCapacity(16 << 20));
                Context context = heap.newContext();
                StackRoot list = new StackRoot(context)) {
            int kept = fillAndThin(context, list, 100);
            assertEquals((16 << 20) / 32 / 100.0, kept, 10);
            context.collect();
            assertNotEquals(Heap.NULL, context.allocate(64 << 10, Initializer.NONE));
            WIDE.assertList(context, list.get(), kept);
            assertEquals(kept, context.verify());
        }
    }

    @Test
    void objectsLargerThanEveryHoleCanBeAllocatedForEver() {
        try (Heap heap = Heap.create(WIDE, HeapOptions.defaults().withCapacity(64 << 10));
                Context context = heap.newContext();
                StackRoot list = new StackRoot(context);
                StackRoot latest = new StackRoot(context)) {
            int kept = fillAndThin(context, list, 2);
            for (int id = 0; id < 100_000; id++) {
                latest.set(WIDE.tryCreate(context, id, 0, 56));
                assertFalse(latest.isNull());
            }
            WIDE.assertList(context, list.get(), kept);
            assertTrue(heap.compactions() < 10, "compactions: " + heap.compactions());
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3, 50})
    void anAllocationFailsOnlyIfItAndTheLiveDataExceedTheHeapLessTheNursery(int step) {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot list = new StackRoot(context)) {
            int kept = fillAndThin(context, list, step);
            long room = (1 << 20) - (16 << 10) - 32L * kept - Header.BYTES;
            assertNotEquals(Heap.NULL, context.allocate(room, Initializer.NONE));
            assertEquals(Heap.NULL, context.allocate(room + 1, Initializer.NONE));
            WIDE.assertList(context, list.get(), kept);
        }
    }

    @ParameterizedTest
    @EnumSource
    void slotsRootsAndResourcesFollowTheirObjects(Nodes nodes) {
        List<String> disposed = new ArrayList<>();
        try (Heap heap = Heap.create(nodes, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, nodes.tryCreate(context, 1, 0, 5000))) {
            context.attach(root.get(), "below", disposed::add);
            root.set(nodes.tryCreate(context, 2, 3, 5000));
            long before = root.get();
            SharedRoot shared = new SharedRoot(context, before);
            WeakRoot weak = new WeakRoot(context, before);
            context.attach(before, "old", disposed::add);
            long young = nodes.create(context, 3, 1);
            context.attach(young, "young", disposed::add);
            nodes.set(context, young, 0, before);
            nodes.set(context, before, 0, before);
            nodes.set(context, before, 1, young);

            context.compact();
            long after = root.get();
            assertTrue(after < before);
            assertEquals(List.of(after, after), List.of(shared.get(context), weak.get(context)));
            assertEquals(after, nodes.get(context, after, 0));
            assertEquals(after, nodes.get(context, nodes.get(context, after, 1), 0));
            assertEquals(Heap.NULL, nodes.get(context, after, 2));
            assertEquals(List.of("below"), disposed);
            assertEquals(1, heap.compactions());
            assertEquals(1, heap.stats().fullCollections());

            nodes.set(context, after, 1, Heap.NULL);
            context.compact();
            assertEquals(List.of("below", "young"), disposed);
        }
        assertEquals(List.of("below", "young", "old"), disposed);
    }

    @Test
    void theRestOfASlotsWordIsKept() {
        try (Heap heap = Heap.create(TAGGED, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, TAGGED.tryCreate(context, 1, 0, 5000))) {
            root.set(TAGGED.tryCreate(context, 0x5A5A_5A5A, 2, 5000));
            long lookalike = root.get() << 5;
            TAGGED.set(context, root.get(), 0, root.get());
            context.memory().putLong(root.get(), Nodes.FIRST_SLOT + 8, lookalike);
            context.compact();
            assertEquals(
                    0xFFF8L << 48 | root.get() << 5 | 0x5A, context.memory().getLong(root.get(), Nodes.FIRST_SLOT));
            assertEquals(lookalike, context.memory().getLong(root.get(), Nodes.FIRST_SLOT + 8));
        }
    }

    @ParameterizedTest
    @EnumSource
    void aScannerThatThrowsAtAnyPointOfACompactionHarmsNothing(Nodes nodes) {
        AtomicInteger slotsLeft = new AtomicInteger(-1);
        ObjectModelDelegate failing = memory -> nodes.newScanner(memory, object -> {
            if (slotsLeft.getAndDecrement() == 0) {
                throw new UnsupportedOperationException();
            }
        });
        try (Heap heap = Heap.create(failing, SMALL);
                Context context = heap.newContext()) {
            ShadowGraph graph = new ShadowGraph(context, nodes, nodes::set, 3);
            graph.mutate(context, 1500);
            int cancelledAfterMarking = 0;
            for (int slots = 0; heap.compactions() == 0; slots += 61) {
                long marked = heap.stats().fullCollections();
                slotsLeft.set(slots);
                try {
                    context.compact();
                } catch (UnsupportedOperationException expected) {
                    cancelledAfterMarking += (int) (heap.stats().fullCollections() - marked);
                }
                slotsLeft.set(-1);
                assertEquals(graph.compare(context), context.verify());
                graph.mutate(context, 5);
            }
            assertTrue(cancelledAfterMarking > 3, "cancelled: " + cancelledAfterMarking);
        }
    }

    @Test
    void inCheckingModeAnObjectTooLargeToCopyStillMovesAndItsOldPlaceIsRefused() {
        try (Heap heap = Heap.create(WIDE, SMALL.withCapacity(64 << 10).withChecking(true));
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.tryCreate(context, 7, 1, 44_000))) {
            WIDE.set(context, root.get(), 0, root.get());
            for (int round = 0; round < 100; round++) {
                long bare = root.get();
                WIDE.create(context, 0, 0);
                assertThrows(IllegalArgumentException.class, () -> Nodes.id(context, bare));
                assertEquals(7, Nodes.id(context, WIDE.get(context, root.get(), 0)));
            }
            assertEquals(100, heap.compactions());
        }
    }

    @Test
    void theVerifierFindsAReferenceFromBeforeACompaction() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.tryCreate(context, 1, 0, 50_000))) {
            root.set(WIDE.tryCreate(context, 2, 1, 5000));
            long stale = root.get();
            context.compact();
            WIDE.slotOf(context.memory(), root.get(), 0).writeReference(stale);
            MisuseTest.assertRefused("not a live object", context::verify);
        }
    }

    @Test
    void aGraphWiderThanTheMarkersStackIsTracedWhole() {
        int width = 3 * WorkList.STACK_LIMIT;
        try (Heap heap = Heap.create(COMPRESSED);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, COMPRESSED.create(context, 0, width));
                StackRoot child = new StackRoot(context)) {
            for (int index = 0; index < width; index++) {
                child.set(Heap.NULL);
                COMPRESSED.push(context, child, 0);
                COMPRESSED.push(context, child, 1);
                COMPRESSED.set(context, root.get(), (int) (index * 7919L % width), child.get());
            }
            context.compact();
            assertEquals(2 * width + 1, context.verify());
            assertEquals(16 + width * (4L + 2 * 24), heap.stats().oldUsedBytes());
        }
    }
}

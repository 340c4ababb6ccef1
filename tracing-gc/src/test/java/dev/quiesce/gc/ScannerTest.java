package dev.quiesce.gc;

import static dev.quiesce.gc.Nodes.COMPRESSED;
import static dev.quiesce.gc.Nodes.SMALL;
import static dev.quiesce.gc.Nodes.WIDE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.gc.support.world.RememberedSet;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ScannerTest {
    @Test
    void aScanPausesAtItsBudgetOrWhenTheVisitorAsksAndResumesAtTheNextSlot() {
        try (Heap heap = Heap.create(COMPRESSED, SMALL);
                Context context = heap.newContext()) {
            long object = COMPRESSED.create(context, 1, 6);
            ObjectScanner scanner = COMPRESSED.newScanner(context.memory());
            List<Long> offsets = new ArrayList<>();
            Visitor going = (holder, slot) -> offsets.add(slot.toAddress() - holder);
            Visitor pausing = (holder, slot) -> !going.edge(holder, slot);

            assertEquals(new ScanResult(8, false), scanner.start(going, object, 5));
            assertEquals(new ScanResult(4, false), scanner.resume(pausing));
            assertEquals(new ScanResult(12, true), scanner.resume(going));
            assertEquals(List.of(8L, 12L, 16L, 20L, 24L, 28L), offsets);
        }
    }

    @Test
    void aScanThatStopsOnTheLastSlotIsComplete() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext()) {
            ObjectScanner scanner = WIDE.newScanner(context.memory());
            assertEquals(
                    new ScanResult(16, true), scanner.start((holder, slot) -> true, WIDE.create(context, 1, 2), 16));
            assertEquals(new ScanResult(8, true), scanner.start((holder, slot) -> false, WIDE.create(context, 1, 1)));
            assertEquals(new ScanResult(0, true), scanner.start((holder, slot) -> false, WIDE.create(context, 1, 0)));
        }
    }

    @Test
    void anOffsetOutsideTheObjectCancelsTheCollection() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 1))) {
            context.memory().putInt(root.get(), 4, 2);
            assertThrows(IndexOutOfBoundsException.class, context::collect);
            context.memory().putInt(root.get(), 4, 1);
            context.collect();
            assertEquals(1, context.verify());
        }
    }

    @Test
    void aPauseWithoutProgressIsRefused() {
        assertThrows(IllegalArgumentException.class, () -> new ScanResult(0, false));
    }

    @Test
    void aScannerMayFindTheLayoutInAnotherObjectWhileThatIsMoving() {
        // Slot 0 is an object's class, whose id is the number of slots in its instances.
        ObjectModelDelegate classes = memory -> new IndexedScanner(RefSlotHandle.BYTES) {
            @Override
            protected long slotCount(long object) {
                long type = slot(object, 0).readReference();
                return type == Heap.NULL ? 0 : memory.getInt(type, 0);
            }

            @Override
            protected SlotHandle slot(long object, long index) {
                return WIDE.slotOf(memory, object, index);
            }
        };
        try (Heap heap = Heap.create(classes, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 2, 1))) {
            try (StackRoot instance = new StackRoot(context, WIDE.create(context, 0, 2))) {
                WIDE.set(context, instance.get(), 0, root.get());
                WIDE.set(context, instance.get(), 1, instance.get());
                context.collect();
                assertEquals(instance.get(), WIDE.get(context, instance.get(), 1));

                try (StackRoot gap = new StackRoot(context, WIDE.create(context, 0, 1))) {
                    context.collect();
                    long type = WIDE.create(context, 2, 1);
                    WIDE.set(context, instance.get(), 0, type);
                    root.set(Heap.NULL);
                }
                long before = instance.get();
                context.compact();
                assertNotEquals(before, instance.get());
                assertEquals(instance.get(), WIDE.get(context, instance.get(), 1));
                assertEquals(2, context.verify());
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void aScannerThatIsNotIndexedServesEveryKindOfPause(Nodes nodes) {
        ObjectModelDelegate wrapped = memory -> new ObjectScanner() {
            private final ObjectScanner inner = nodes.newScanner(memory);

            @Override
            public ScanResult start(Visitor visitor, long object, long budget) {
                return inner.start(visitor, object, budget);
            }

            @Override
            public ScanResult resume(Visitor visitor, long budget) {
                return inner.resume(visitor, budget);
            }
        };
        try (Heap heap = Heap.create(wrapped, SMALL);
                Context context = heap.newContext()) {
            ShadowGraph graph = new ShadowGraph(context, nodes, nodes::set, 2);
            for (int round = 0; round < 3; round++) {
                graph.mutate(context, 4000);
                context.compact();
                assertEquals(graph.compare(context), context.verify());
            }
            assertTrue(heap.stats().slices() > 0);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"WIDE", "COMPRESSED"})
    void aScannerThatThrowsAtRandomCancelsCollectionsButHarmsNothing(Nodes nodes) {
        SplittableRandom random = new SplittableRandom(1);
        AtomicBoolean armed = new AtomicBoolean();
        ObjectModelDelegate flaky = memory -> nodes.newScanner(memory, object -> {
            if (armed.get() && random.nextInt(4000) == 0) {
                throw new UnsupportedOperationException();
            }
        });
        try (Heap heap = Heap.create(flaky, SMALL);
                Context context = heap.newContext()) {
            ShadowGraph graph = new ShadowGraph(context, nodes, nodes::set, 1);
            int failures = 0;
            for (int round = 0; round < 400; round++) {
                armed.set(true);
                try {
                    graph.mutate(context, 200);
                    if (round % 50 == 49) {
                        context.collect();
                    }
                } catch (UnsupportedOperationException expected) {
                    failures++;
                }
                armed.set(false);
                assertEquals(graph.compare(context), context.verify());
            }
            assertTrue(failures > 20 && heap.stats().oldCycles() > 0, failures + " failures, " + heap.stats());
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"WIDE", "COMPRESSED"})
    void anEvacuationThatFailsInAnArrayRememberedWholePutsItsSlotsBack(Nodes nodes) {
        int length = RememberedSet.MOST;
        AtomicInteger slotsLeft = new AtomicInteger(length - 1);
        ObjectModelDelegate failing = memory -> nodes.newScanner(memory, object -> {
            if (slotsLeft.getAndDecrement() == 0) {
                throw new UnsupportedOperationException();
            }
        });
        try (Heap heap = Heap.create(failing);
                Context context = heap.newContext();
                StackRoot array = new StackRoot(context, nodes.create(context, 0, length))) {
            long young = nodes.create(context, 5, 0);
            for (int index = 0; index < length; index++) {
                nodes.set(context, array.get(), index, young);
            }
            assertThrows(UnsupportedOperationException.class, context::safepoint);
            for (int index = 0; index < length; index++) {
                assertEquals(young, nodes.get(context, array.get(), index));
            }
            Nodes.fillNursery(heap, context);
            assertEquals(2, context.verify());
        }
    }

    @Test
    void aScannerCannotUseTheContextOrCloseTheHeap() {
        List<Runnable> misuse = new ArrayList<>();
        try (Heap heap =
                        Heap.create(memory -> WIDE.newScanner(memory, object -> misuse.forEach(Runnable::run)), SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 3, 1))) {
            for (Runnable call :
                    List.<Runnable>of(() -> WIDE.create(context, 0, 0), root::close, context::close, heap::close)) {
                misuse.add(call);
                MisuseTest.assertRefused("A scanner", context::collect);
                misuse.clear();
            }
            context.collect();
            assertEquals(3, Nodes.id(context, root.get()));
        }
    }
}

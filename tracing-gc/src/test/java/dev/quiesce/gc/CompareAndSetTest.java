package dev.quiesce.gc;

import static dev.quiesce.gc.Nodes.SMALL;
import static dev.quiesce.gc.Nodes.TAGGED;
import static dev.quiesce.gc.Nodes.WIDE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CompareAndSetTest {
    private static final int PUSHES = 5000;

    @ParameterizedTest
    @EnumSource(names = {"WIDE", "COMPRESSED"})
    void threadsPushOntoASlotAndASharedRootAndLoseNothing(Nodes nodes) throws Exception {
        try (Heap heap = Heap.create(nodes, SMALL);
                Context context = heap.newContext();
                SharedRoot holder = new SharedRoot(context, nodes.create(context, 0, 1));
                SharedRoot head = new SharedRoot(context, Heap.NULL)) {
            context.offline();
            Workers.runAll(3, number -> {
                try (Context own = heap.newContext()) {
                    for (int id = 0; id < PUSHES; id++) {
                        long node = nodes.create(own, id, 1);
                        SlotHandle slot = nodes.slotOf(own.memory(), holder.get(own), 0);
                        do {
                            nodes.set(own, node, 0, Barriers.load(own, holder.get(own), slot));
                        } while (!Barriers.compareAndSet(own, holder.get(own), slot, nodes.get(own, node, 0), node));

                        node = nodes.create(own, id, 1);
                        do {
                            nodes.set(own, node, 0, head.get(own));
                        } while (!head.compareAndSet(own, nodes.get(own, node, 0), node));
                    }
                }
            });
            context.online();
            assertEquals(1 + 2 * 3 * PUSHES, context.verify());
            assertTrue(heap.stats().slices() > 0);
        }
    }

    @Test
    void itChangesNothingUnlessTheExpectedReferenceIsThere() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                SharedRoot root = new SharedRoot(context, WIDE.create(context, 1, 1))) {
            context.collect();
            long young = WIDE.create(context, 2, 0);
            long old = root.get(context);
            assertFalse(root.compareAndSet(context, young, Heap.NULL));
            assertFalse(Barriers.compareAndSet(context, old, Nodes.FIRST_SLOT, old, young));
            assertThrows(IllegalArgumentException.class, () -> root.compareAndSet(context, old, young + 8));
            assertThrows(IndexOutOfBoundsException.class, () -> Barriers.compareAndSet(context, old, 16, 0, young));
            assertEquals(1, context.verify());

            assertTrue(Barriers.compareAndSet(context, old, Nodes.FIRST_SLOT, Heap.NULL, young));
            Nodes.fillNursery(heap, context);
            assertEquals(2, Nodes.id(context, WIDE.get(context, old, 0)));
        }
    }

    @Test
    void aSlotWithoutItSaysWhatToOverride() {
        try (Heap heap = Heap.create(TAGGED, SMALL);
                Context context = heap.newContext()) {
            long object = TAGGED.create(context, 1, 1);
            SlotHandle slot = TAGGED.slotOf(context.memory(), object, 0);
            String message = assertThrows(
                            UnsupportedOperationException.class,
                            () -> Barriers.compareAndSet(context, object, slot, Heap.NULL, object))
                    .getMessage();
            assertTrue(message.contains("override compareAndSetReference"), message);
        }
    }
}

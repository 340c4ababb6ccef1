package dev.quiesce.gc;

import static dev.quiesce.gc.Nodes.SMALL;
import static dev.quiesce.gc.Nodes.WIDE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class WeakRootTest {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void itFollowsItsObjectAndIsClearedWhenThatDies(boolean checking) {
        try (Heap heap = Heap.create(WIDE, SMALL.withChecking(checking));
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 0));
                WeakRoot old = new WeakRoot(context, root.get());
                WeakRoot young = new WeakRoot(context, WIDE.create(context, 2, 0));
                WeakRoot empty = new WeakRoot(context, Heap.NULL)) {
            assertEquals(2, Nodes.id(context, young.get(context)));
            Nodes.fillNursery(heap, context);
            assertEquals(Heap.NULL, young.get(context));
            assertEquals(root.get(), old.get(context));

            root.set(Heap.NULL);
            context.collect();
            assertEquals(Heap.NULL, old.get(context));
            assertEquals(Heap.NULL, empty.get(context));
        }
    }

    /** Reads one root after each slice, so that every phase of a cycle meets a read. */
    @Test
    void aReadDuringACycleGivesNullOrKeepsTheObjectAndItsResource() {
        int count = 600;
        try (Heap heap = Heap.create(WIDE, SMALL.withSliceBytes(256));
                Context context = heap.newContext();
                StackRoot table = new StackRoot(context, WIDE.create(context, 0, count));
                StackRoot list = new StackRoot(context)) {
            List<WeakRoot> weak = new ArrayList<>();
            boolean[] disposed = new boolean[count];
            for (int id = 0; id < count; id++) {
                list.set(Heap.NULL);
                WIDE.push(context, list, 0);
                WIDE.push(context, list, 1);
                WIDE.set(context, table.get(), id, list.get());
                weak.add(new WeakRoot(context, list.get()));
                context.attach(list.get(), id, index -> disposed[index] = true);
            }
            list.set(Heap.NULL);
            context.collect();
            for (int id = 0; id < count; id++) {
                WIDE.set(context, table.get(), id, Heap.NULL);
            }

            HeapStats before = heap.stats();
            int read = 0;
            int revived = 0;
            while (heap.stats().oldCycles() == before.oldCycles()) {
                long slices = heap.stats().slices();
                context.allocate(slices == before.slices() ? 3000 : 200, Initializer.NONE);
                if (heap.stats().slices() > slices) {
                    long object = weak.get(read).get(context);
                    WIDE.set(context, table.get(), read++, object);
                    revived += object == Heap.NULL ? 0 : 1;
                    assertEquals(1 + 2 * revived, context.verify());
                }
            }
            assertTrue(revived > 0 && revived < read, revived + " of " + read);
            assertEquals(before.fullCollections(), heap.stats().fullCollections());
            for (int id = 0; id < count; id++) {
                long object = WIDE.get(context, table.get(), id);
                assertEquals(object, weak.get(id).get(context));
                assertEquals(object == Heap.NULL, disposed[id]);
            }
        }
    }

    @Test
    void itRefusesAnotherHeapANonObjectAndUseAfterClose() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Heap otherHeap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                Context other = otherHeap.newContext();
                WeakRoot root = new WeakRoot(context, WIDE.create(context, 1, 0))) {
            assertThrows(IllegalArgumentException.class, () -> root.get(other));
            assertThrows(IllegalArgumentException.class, () -> new WeakRoot(context, 12));
            root.close();
            MisuseTest.assertRefused("WeakRoot is closed", () -> root.get(context));
            context.collect();
            assertEquals(0, heap.stats().resourcesAttached() + heap.stats().resourcesDisposed());
        }
    }
}

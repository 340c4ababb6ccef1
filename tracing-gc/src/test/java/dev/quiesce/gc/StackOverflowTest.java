package dev.quiesce.gc;

import static dev.quiesce.gc.Nodes.SMALL;
import static dev.quiesce.gc.Nodes.WIDE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class StackOverflowTest {
    private final AtomicInteger disposals = new AtomicInteger();

    @Test
    void aProgramThatRecursesWithoutEndLeavesTheHeapWhole() throws Exception {
        Heap heap = Heap.create(WIDE, SMALL.withCapacity(128 << 10));
        try (heap) {
            Workers.runAll(2, number -> {
                try (Context context = heap.newContext();
                        StackRoot list = new StackRoot(context);
                        StackRoot latest = new StackRoot(context)) {
                    for (int id = 0; id < 100; id++) {
                        WIDE.push(context, list, id);
                    }
                    for (int trial = 0; trial < 20; trial++) {
                        int skew = trial;
                        assertThrows(StackOverflowError.class, () -> recurse(context, latest, skew));
                        context.online();
                        context.verify();
                        WIDE.assertList(context, list.get(), 100);
                    }
                }
            });
            assertTrue(heap.stats().oldCycles() > 0);
        }
        assertEquals(heap.stats().resourcesAttached(), disposals.get());
    }

    private void recurse(Context context, StackRoot latest, int depth) {
        long node = WIDE.tryCreate(context, depth, 1, depth % 64 == 0 ? 3000 : 100);
        WIDE.set(context, node, 0, node);
        latest.set(node);
        if (depth % 16 == 0) {
            context.attach(node, disposals, AtomicInteger::incrementAndGet);
        }
        if (depth >= 0) {
            recurse(context, latest, depth + 1);
        }
    }
}

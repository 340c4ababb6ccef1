package dev.quiesce.gc;

import static dev.quiesce.gc.Nodes.COMPRESSED;
import static dev.quiesce.gc.Nodes.SMALL;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.concurrent.Phaser;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FragmentationTest {
    @ParameterizedTest
    @EnumSource
    void threadsThatKeepTheHeapNineTenthsFullAreNeverRefused(Nodes nodes) throws Exception {
        run(nodes, SMALL.withNurseryCapacity(32 << 10), 2 << 20, 3, 25, 30_000);
    }

    @Test
    void norAreTheyInCheckingMode() throws Exception {
        run(COMPRESSED, SMALL.withNurseryCapacity(8 << 10).withChecking(true), 256 << 10, 2, 1, 3000);
    }

    /** Each thread has a random graph, and ballast that fragments the memory around it. */
    private static void run(Nodes nodes, HeapOptions options, long capacity, int threads, int rounds, int largest)
            throws Exception {
        Heap heap = Heap.create(nodes, options.withCapacity(capacity));
        Phaser filled = new Phaser(threads);
        try (heap) {
            Workers.runAll(threads, number -> {
                try (Context context = heap.newContext()) {
                    ShadowGraph graph = new ShadowGraph(context, nodes, nodes::set, number);
                    Ballast ballast = new Ballast(context, nodes, capacity * 9 / 10 / threads, number);
                    ballast.churn(largest);
                    context.offline();
                    filled.arriveAndAwaitAdvance();
                    context.online();
                    for (int round = 0; round < rounds; round++) {
                        for (int step = 0; step < 10; step++) {
                            ballast.churn(step % 3 == 0 ? largest : 1000);
                            graph.mutate(context, 10);
                        }
                        if (graph.compare(context) > 100) {
                            graph.prune(context);
                        }
                        if (round % 8 == 0) {
                            ballast.compare();
                            context.verify();
                        }
                    }
                    ballast.compare();
                    assertEquals(0, graph.refusals());
                }
            });
            assertTrue(heap.compactions() >= 10, "compactions: " + heap.compactions());
            try (Context context = heap.newContext()) {
                context.collect();
            }
            assertTrue(heap.stats().oldUsedBytes() >= capacity * 9 / 10, heap.stats()::toString);
        }
        assertEquals(heap.stats().resourcesAttached(), heap.stats().resourcesDisposed());
    }
}

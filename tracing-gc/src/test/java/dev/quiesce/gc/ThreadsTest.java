package dev.quiesce.gc;

import static dev.quiesce.gc.Nodes.SMALL;
import static dev.quiesce.gc.Nodes.WIDE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.gc.Workers.Worker;
import dev.quiesce.support.base.Wait;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ThreadsTest {
    private static Worker collectElsewhere(Heap heap) {
        return Workers.start(() -> {
            try (Context other = heap.newContext()) {
                other.collect();
            }
        });
    }

    /** Most are offline through several collections, which pass them by, and then through a compaction, which may not. */
    @Test
    void aCrowdOfContextsKeepTheirRootsWhileFewOfThemRun() throws Exception {
        ThreadFactory threads = Runtime.version().feature() >= 21 ? virtualThreads() : Thread::new;
        int crowd = Runtime.version().feature() >= 21 ? 30_000 : 300;
        CountDownLatch allRooted = new CountDownLatch(crowd);
        CountDownLatch compacted = new CountDownLatch(1);
        try (Heap heap = Heap.create(WIDE, SMALL.withCapacity(16 << 20))) {
            List<FutureTask<Void>> tasks = new ArrayList<>();
            for (int number = 0; number < crowd; number++) {
                int id = number;
                tasks.add(new FutureTask<>(() -> {
                    try (Context context = heap.newContext();
                            StackRoot root = new StackRoot(context, WIDE.create(context, id, 0))) {
                        context.offline();
                        allRooted.countDown();
                        compacted.await();
                        context.online();
                        assertEquals(id, Nodes.id(context, root.get()));
                        root.set(WIDE.create(context, id + 1, 0));
                        context.allocate(1000, Initializer.NONE);
                        assertEquals(id + 1, Nodes.id(context, root.get()));
                    }
                    return null;
                }));
                threads.newThread(tasks.get(number)).start();
            }
            allRooted.await();
            try (Context context = heap.newContext()) {
                context.compact();
                assertEquals(crowd, context.verify());
            }
            compacted.countDown();
            for (FutureTask<Void> task : tasks) {
                task.get();
            }
        }
    }

    private static ThreadFactory virtualThreads() throws ReflectiveOperationException {
        Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
        return (ThreadFactory)
                Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCollectionWaitsForTheNextSafepointAndThenUpdatesThatContextsRoots(boolean allocating) throws Exception {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 0))) {
            long before = root.get();
            Worker collector = collectElsewhere(heap);
            collector.awaitPolling();
            for (int count = 0; count < 100; count++) {
                assertNotEquals(Heap.NULL, context.allocateNoCollect(1000, Initializer.NONE));
            }
            assertEquals(1, Nodes.id(context, before));

            if (allocating) {
                WIDE.create(context, 2, 0);
            } else {
                context.safepoint();
            }
            collector.join();
            assertNotEquals(before, root.get());
            assertEquals(1, Nodes.id(context, root.get()));
        }
    }

    @Test
    void anOfflineContextDelaysNobodyAndKeepsItsRoots() throws Exception {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 0))) {
            long before = root.get();
            context.offline();
            collectElsewhere(heap).join();
            context.online();
            assertNotEquals(before, root.get());
            assertEquals(1, Nodes.id(context, root.get()));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"closed", "online", "offline"})
    @SuppressWarnings("MustBeClosedChecker") // The thread leaks its context and root on purpose.
    void aThreadThatEndsLosesItsRootsButNotItsStores(String ending) throws Exception {
        AtomicInteger disposals = new AtomicInteger();
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 1))) {
            context.collect();
            SharedRoot shared = new SharedRoot(context, root.get());
            Workers.start(() -> {
                        Context doomed = heap.newContext();
                        StackRoot leaked = new StackRoot(doomed, WIDE.create(doomed, 2, 0));
                        doomed.attach(leaked.get(), disposals, AtomicInteger::incrementAndGet);
                        long child = WIDE.create(doomed, 3, 0);
                        WIDE.set(doomed, shared.get(doomed), 0, child);
                        switch (ending) {
                            case "closed" -> doomed.close();
                            case "offline" -> doomed.offline();
                            default -> {}
                        }
                    })
                    .join();

            Nodes.fillNursery(heap, context);
            assertEquals(1, disposals.get());
            assertEquals(3, Nodes.id(context, WIDE.get(context, root.get(), 0)));
            assertEquals(2, context.verify());
        }
    }

    @Test
    void aWaitingCollectorKeepsItsInterrupt() throws Exception {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext()) {
            Worker collector = Workers.start(() -> {
                try (Context other = heap.newContext()) {
                    Thread.currentThread().interrupt();
                    other.collect();
                    assertTrue(Thread.interrupted());
                }
            });
            collector.awaitPolling();
            context.offline();
            collector.join();
            assertEquals(1, heap.stats().fullCollections());
        }
    }

    @Test
    void aThreadThatCollectsInALoopKeepsNobodyFromCollectingOrClosing() throws Exception {
        try (Heap heap = Heap.create(WIDE, SMALL)) {
            Worker greedy = Workers.start(() -> MisuseTest.assertRefused("heap is closed", () -> {
                try (Context context = heap.newContext()) {
                    while (true) {
                        context.collect();
                    }
                }
            }));
            Wait.until(() -> heap.stats().fullCollections() > 0);
            try (Context context = heap.newContext()) {
                for (int round = 0; round < 50; round++) {
                    context.compact();
                }
            }
            heap.close();
            greedy.join();
            assertEquals(50, heap.compactions());
        }
    }

    @Test
    void threadsRaceToOverwriteTheSameSlots() throws Exception {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 0, 8))) {
            SharedRoot table = new SharedRoot(context, root.get());
            context.offline();
            Workers.runAll(3, number -> {
                SplittableRandom random = new SplittableRandom(number);
                try (Context own = heap.newContext();
                        StackRoot held = new StackRoot(own)) {
                    for (int id = 1; id < 100_000; id++) {
                        held.set(WIDE.get(own, table.get(own), random.nextInt(8)));
                        int heldId = held.isNull() ? 0 : Nodes.id(own, held.get());
                        long node = WIDE.tryCreate(own, id, 0, 200);
                        assertEquals(heldId, held.isNull() ? 0 : Nodes.id(own, held.get()));
                        WIDE.set(own, table.get(own), random.nextInt(8), random.nextBoolean() ? node : held.get());
                    }
                }
            });
            context.online();
            assertTrue(context.verify() > 1);
            assertTrue(heap.stats().oldCycles() > 0);
        }
    }

    @Test
    void closeDisposesNothingUntilEveryContextHasStopped() throws Exception {
        AtomicInteger disposals = new AtomicInteger();
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext()) {
            long bare = WIDE.create(context, 1, 0);
            Worker closer = Workers.start(heap::close);
            closer.awaitPolling();
            context.attach(bare, disposals, AtomicInteger::incrementAndGet);
            assertEquals(1, Nodes.id(context, bare));
            assertEquals(0, disposals.get());

            MisuseTest.assertRefused("heap is closed", context::safepoint);
            closer.join();
            assertEquals(1, disposals.get());
        }
    }

    @Test
    void closeRacingWithContextsDisposesEveryResourceOnce() throws Exception {
        for (int round = 0; round < 40; round++) {
            Heap heap = Heap.create(WIDE, SMALL);
            AtomicInteger attached = new AtomicInteger();
            AtomicInteger disposed = new AtomicInteger();
            int closeAt = 100 * round;
            Workers.runAll(5, number -> {
                if (number < 3) {
                    MisuseTest.assertRefused("heap is closed", () -> attachForEver(heap, attached, disposed));
                } else {
                    Wait.until(() -> attached.get() >= closeAt);
                    heap.close();
                    assertEquals(attached.get(), disposed.get());
                }
            });
            assertEquals(attached.get(), disposed.get());
        }
    }

    private static void attachForEver(Heap heap, AtomicInteger attached, AtomicInteger disposed) {
        while (true) {
            try (Context context = heap.newContext();
                    StackRoot root = new StackRoot(context)) {
                for (int id = 0; id < 300; id++) {
                    assertTrue(WIDE.push(context, root, id));
                    context.attach(root.get(), disposed, AtomicInteger::incrementAndGet);
                    attached.incrementAndGet();
                }
            }
        }
    }
}

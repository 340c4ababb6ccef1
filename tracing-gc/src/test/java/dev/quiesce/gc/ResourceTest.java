package dev.quiesce.gc;

import static dev.quiesce.gc.Nodes.SMALL;
import static dev.quiesce.gc.Nodes.WIDE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.quiesce.gc.Workers.Worker;
import dev.quiesce.gc.support.world.Resources;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ResourceTest {
    private final List<String> disposed = new ArrayList<>();

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aResourceIsDisposedOnceWhenItsOwnerDiesOrTheHeapCloses(boolean checking) {
        try (Heap heap = Heap.create(WIDE, SMALL.withChecking(checking));
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 0))) {
            context.attach(root.get(), "old", disposed::add);
            context.attach(WIDE.create(context, 2, 0), "young", disposed::add);
            Nodes.fillNursery(heap, context);
            assertEquals(List.of("young"), disposed);

            root.set(WIDE.create(context, 3, 0));
            context.attach(root.get(), "live", disposed::add);
            context.collect();
            assertEquals(List.of("young", "old"), disposed);
            heap.close();
        }
        assertEquals(List.of("young", "old", "live"), disposed);
    }

    @Test
    void aFailingDisposerOrListenerHarmsNoOther() {
        List<Throwable> failures = new ArrayList<>();
        HeapOptions options = SMALL.withFailureHandler(failures::add).withPauseListener(nanos -> {
            throw new UnsupportedOperationException();
        });
        try (Heap heap = Heap.create(WIDE, options);
                Context context = heap.newContext()) {
            long owner = WIDE.create(context, 1, 0);
            context.attach(owner, "first", disposed::add);
            context.attach(owner, "broken", name -> {
                throw new IOException(name);
            });
            context.attach(owner, context, using -> WIDE.create(using, 0, 0));
            context.attach(owner, heap, Heap::close);
            context.attach(owner, "last", disposed::add);
            context.collect();

            assertEquals(List.of("first", "last"), disposed);
            assertEquals(
                    List.of(
                            UnsupportedOperationException.class,
                            IOException.class,
                            IllegalStateException.class,
                            IllegalStateException.class),
                    failures.stream().map(Throwable::getClass).toList());
            assertEquals(5, heap.stats().resourcesDisposed());
            assertEquals(0, context.verify());
        }
    }

    @Test
    void aDisposerThatBlocksDelaysNoCollectionAndTheNewObjectSurvivesIt() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext()) {
            context.attach(WIDE.create(context, 1, 0), "slow", name -> {
                Workers.start(() -> {
                            try (Context other = heap.newContext()) {
                                other.collect();
                            }
                        })
                        .join();
                disposed.add(name);
            });
            for (int id = 0; disposed.isEmpty(); id++) {
                assertEquals(id, Nodes.id(context, WIDE.create(context, id, 0)));
            }
            assertEquals(16, heap.stats().oldUsedBytes());
        }
    }

    @Test
    void anInitializerThatThrowsDoesNotPostponeDisposal() {
        try (Heap heap = Heap.create(WIDE, SMALL.withChecking(true));
                Context context = heap.newContext()) {
            context.attach(WIDE.create(context, 1, 0), "dead", disposed::add);
            Initializer tooFar = (memory, object) -> memory.putLong(object, 8, 0);
            assertThrows(IndexOutOfBoundsException.class, () -> context.allocate(8, tooFar));
            assertEquals(List.of("dead"), disposed);
        }
    }

    @Test
    void manyYoungOwnersBringTheEvacuationForward() {
        try (Heap heap = Heap.create(WIDE);
                Context context = heap.newContext()) {
            for (int id = 0; id <= Resources.YOUNG_LIMIT; id++) {
                context.attach(WIDE.create(context, id, 0), "owned", disposed::add);
            }
            assertEquals(Resources.YOUNG_LIMIT, disposed.size());
        }
    }

    @Test
    void closeWaitsForADisposerThatAnotherThreadIsRunning() throws Exception {
        CountDownLatch begun = new CountDownLatch(1);
        CountDownLatch finish = new CountDownLatch(1);
        Heap heap = Heap.create(WIDE, SMALL);
        Worker collector = Workers.start(() -> {
            try (Context context = heap.newContext()) {
                context.attach(WIDE.create(context, 1, 0), "slow", name -> {
                    begun.countDown();
                    finish.await();
                    disposed.add(name);
                });
                MisuseTest.assertRefused("heap is closed", context::collect);
            }
        });
        begun.await();
        Worker closer = Workers.start(() -> {
            heap.close();
            assertEquals(List.of("slow"), disposed);
        });
        closer.awaitPolling();
        finish.countDown();
        closer.join();
        collector.join();
    }
}
